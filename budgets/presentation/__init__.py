"""The tables and sentences in which pages and reports show each kind of result."""
