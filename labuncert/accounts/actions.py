"""Every change to users, tokens and the laboratory: checked, made and logged in one transaction."""

import hashlib
import secrets

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from labuncert.accounts.first_start import opens_setup
from labuncert.accounts.models import Laboratory, Role, Token, User
from labuncert.accounts.permissions import require_role
from labuncert.records import audit
from labuncert.records.audit import CONSOLE, Actor


def token_digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


@transaction.atomic
def create_user(*, actor: Actor, username: str, role: str, password: str | None, full_name: str = "") -> User:
    if actor is not CONSOLE:
        require_role(actor, Role.ADMIN)
    user = User(username=User.normalize_username(username), role=role, full_name=full_name)
    user.set_password(password)
    user.full_clean()
    user.save()
    audit.log(actor, "user.created", user, after={"username": user.username, "full_name": full_name, "role": role})
    return user


@transaction.atomic
def set_up(*, key: str, laboratory: str, username: str, full_name: str, password: str) -> User:
    """Whoever holds the link has read the server's console."""
    Laboratory.objects.select_for_update().get_or_create(pk=1)  # of two who race, the second waits here
    if not opens_setup(key):
        raise PermissionDenied(_("This link has been used already."))
    user = create_user(actor=CONSOLE, username=username, role=Role.ADMIN, password=password, full_name=full_name)
    update_laboratory(user=user, name=laboratory)
    return user


@transaction.atomic
def update_laboratory(*, user: User, **details: str) -> Laboratory:
    require_role(user, Role.ADMIN)
    laboratory, _created = Laboratory.objects.select_for_update().get_or_create(pk=1)
    audit.change(user, "laboratory.changed", laboratory, details)
    return laboratory


@transaction.atomic
def issue_token(*, actor: Actor, owner: User, name: str = "") -> str:
    """The token itself, which cannot be shown again."""
    if actor is not CONSOLE:
        require_role(actor, Role.VIEWER if actor == owner else Role.ADMIN)
    secret = f"lu_{secrets.token_urlsafe(32)}"
    token = Token.objects.create(user=owner, name=name, digest=token_digest(secret))
    audit.log(actor, "token.issued", token, after={"user": owner.username, "name": name})
    return secret


@transaction.atomic
def revoke_token(*, user: User, token: Token) -> None:
    require_role(user, Role.VIEWER if user == token.user else Role.ADMIN)
    if Token.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now()):
        audit.log(user, "token.revoked", token, before={"user": token.user.username, "name": token.name})
