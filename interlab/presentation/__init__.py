"""Trials and proficiency tests as pages and reports show them."""
