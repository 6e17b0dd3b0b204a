"""The budget of many analytes: its links, its table, the pages of its rows, and what a LIMS gets of it."""
