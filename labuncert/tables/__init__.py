"""Reads numbers and tables as people type, paste and save them, and writes tables for spreadsheets."""
