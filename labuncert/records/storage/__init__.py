"""How revisions that differ by a few rows are kept small."""
