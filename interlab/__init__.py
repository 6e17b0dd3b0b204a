"""Collaborative trials and proficiency testing."""
