"""What top-down and single-laboratory budgets share: independent terms, summed on one scale."""
