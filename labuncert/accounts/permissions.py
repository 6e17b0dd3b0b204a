from django.core.exceptions import PermissionDenied
from django.utils.translation import gettext as _

from labuncert.accounts.models import Role, User


def require_role(user: object, least: Role) -> User:
    """Nobody has no role: a missing user is refused like any other."""
    if not isinstance(user, User) or not user.has_role(least):
        raise PermissionDenied(_("This needs the role “%(role)s” or a higher one.") % {"role": least.label})
    return user
