"""Routine samples, evaluated by a budget's approved revision: over REST, and from a list on a page."""
