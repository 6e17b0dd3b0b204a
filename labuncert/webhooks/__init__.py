"""Signed messages that tell a LIMS what has happened, by the Standard Webhooks specification 1.0.0."""
