"""Interlaboratory statistics: collaborative trials (ISO 5725) and proficiency testing (ISO 13528)."""
