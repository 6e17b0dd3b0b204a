"""The form of each kind of budget."""
