"""Puts a method's code and spellings in a QA manager's hands, once a LIMS finds an approved budget by them."""

from budgets.routing import guard_routing
from labuncert.register.actions import METHOD_GUARDS

METHOD_GUARDS.append(guard_routing)
