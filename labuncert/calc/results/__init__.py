"""Routine results of any analytes, each given its U, statement and decision by an approved budget."""
