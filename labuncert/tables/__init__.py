"""Reads numbers and columns as people type, paste and save them."""
