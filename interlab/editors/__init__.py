"""The forms of trials and proficiency tests, with the tables that they read from files."""
