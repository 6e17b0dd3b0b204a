"""Bounds on a file's size. docs/limits.md states them, and a test holds the two together."""

FILE_BYTES = 15_000_000
UNPACKED_BYTES = 100_000_000
FILE_ROWS = 101_000
FILE_COLUMNS = 500
METHOD_COLUMNS = 5000  # in a method's workbook, which may have several for each analyte
METHOD_SHEETS = 1100
FILE_CELLS = 3_000_000
WORKBOOK_SECONDS = 20
