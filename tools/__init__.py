"""Helpers for those who work on the source."""
