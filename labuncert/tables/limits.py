"""Bounds on a file's size. docs/limits.md states them, and a test holds the two together."""

FILE_BYTES = 15_000_000
UNPACKED_BYTES = 100_000_000
FILE_ROWS = 101_000
FILE_COLUMNS = 500
FILE_CELLS = 3_000_000
WORKBOOK_SECONDS = 20
