"""The page of a method's analytes: a table to type in, to paste into, or to read from a file."""
