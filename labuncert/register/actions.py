"""Every change to the register: checked, made and logged in one transaction."""

from django.db import IntegrityError, transaction

from labuncert.accounts.models import Role, User
from labuncert.accounts.permissions import require_role
from labuncert.records import audit
from labuncert.register.models import Method


def save_method(*, user: User, method: Method | None = None, **details: str) -> Method:
    require_role(user, Role.ANALYST)
    try:
        with transaction.atomic():
            stored = Method.objects.select_for_update().get(pk=method.pk) if method else Method()
            audit.change(user, "method.changed" if method else "method.created", stored, details)
    except IntegrityError:
        stored.validate_unique()  # someone took the code between our check and our write
        raise
    return stored
