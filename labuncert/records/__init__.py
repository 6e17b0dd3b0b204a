"""Revisions and the audit trail: one mechanism for every kind of record."""
