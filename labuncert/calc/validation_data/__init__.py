"""A laboratory's own validation and quality-control data (Eurachem 7.7)."""
