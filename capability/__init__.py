"""Capability studies by ISO 22514-7, and control charts."""
