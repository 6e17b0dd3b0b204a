"""The forms of studies and charts, with the tables that they read from files."""
