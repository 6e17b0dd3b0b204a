"""Uncertainty from one laboratory's validation data (Eurachem 7.7 and 7.8, Nordtest TR 537, ISO 11352)."""
