"""Typeset formulas and PDF reports."""
