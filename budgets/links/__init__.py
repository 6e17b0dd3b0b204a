"""Puts the figures of linked records into a budget's document, each in the place of its link."""
