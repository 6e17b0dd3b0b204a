"""Control charts (ISO 21748 6.4, ISO 22514-7 clause 11, ISO 7870-2)."""
