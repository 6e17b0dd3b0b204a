"""Bearer tokens for the API (RFC 6750)."""

from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.request import Request

from labuncert.accounts.actions import token_digest
from labuncert.accounts.models import Token, User


class BearerAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, Token] | None:
        scheme, _space, secret = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() != "bearer":
            return None
        valid = Token.objects.select_related("user").filter(revoked_at=None, user__is_active=True)
        try:
            token = valid.get(digest=token_digest(secret.strip()))
        except Token.DoesNotExist:
            raise AuthenticationFailed(_("This token is unknown or revoked.")) from None
        if token.is_expired:
            raise AuthenticationFailed(_("This token expired on %(date)s.") % {"date": token.expires_on})
        token.user.role_limit = token.role
        return token.user, token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class BearerScheme(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    target_class = BearerAuthentication
    name = "bearer"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}
