"""The template tags of budgets."""
