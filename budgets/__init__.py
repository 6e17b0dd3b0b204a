"""Bottom-up and top-down uncertainty budgets."""
