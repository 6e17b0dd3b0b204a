"""Users, their roles and API tokens, and the laboratory's details."""
