"""What records refer to: the laboratory's methods."""
