"""The capability of measuring systems and measurement processes (ISO 22514-7:2012)."""
