"""What is done to control runs beside editing their settings."""

from capability.runs.actions.adding import add_runs

__all__ = ["add_runs"]
