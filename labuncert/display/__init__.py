"""Figures, symbols and tables as pages and reports show them."""

from django.utils.functional import Promise

Words = str | Promise  # a text that may be translated when it is shown
