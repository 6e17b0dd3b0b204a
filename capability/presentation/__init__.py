"""Studies and charts as pages and reports show them."""
