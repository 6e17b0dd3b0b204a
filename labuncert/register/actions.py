"""Every change to a method or an item: checked, made and logged in one transaction."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

from labuncert.accounts.models import Role, User
from labuncert.accounts.permissions import require_role
from labuncert.audit import trail
from labuncert.calc.analytes import Analyte
from labuncert.register.models import Equipment, Method

Entry = TypeVar("Entry", Method, Equipment)
# Each gets the user, the method as it is stored, its new code and any new analytes, and may raise PermissionDenied.
METHOD_GUARDS: list[Callable[[User, Method, str, Sequence[Analyte] | None], None]] = []


@trail.in_turn()
def _save(user: User, model: type[Entry], existing: Entry | None, details: Mapping[str, Any]) -> Entry:
    require_role(user, Role.ANALYST)
    stored = model.objects.get(pk=existing.pk) if existing else model()
    if isinstance(stored, Method):
        for guard in METHOD_GUARDS:
            guard(user, stored, details.get("code", stored.code), None)
    trail.change(user, f"{model._meta.model_name}.{'changed' if existing else 'created'}", stored, details)
    return stored


def save_method(*, user: User, method: Method | None = None, **details: str) -> Method:
    return _save(user, Method, method, details)


def save_equipment(*, user: User, item: Equipment | None = None, **details: Any) -> Equipment:
    return _save(user, Equipment, item, details)
