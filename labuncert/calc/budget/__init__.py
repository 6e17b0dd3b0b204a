"""A bottom-up budget: propagation of uncertainty through a model (GUM clauses 4 to 8)."""
