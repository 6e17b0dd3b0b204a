"""A budget of many analytes: one row for each analyte and matrix, each a single-laboratory or top-down budget."""
