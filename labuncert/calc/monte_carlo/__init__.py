"""Propagation of distributions by Monte Carlo (JCGM 101)."""
