"""What comes with the product: worked examples, starter budgets, software validation and a demonstration."""
