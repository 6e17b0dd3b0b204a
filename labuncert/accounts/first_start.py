"""The one-time link that sets up an installation. It works only while there is no administrator."""

from django.urls import reverse
from django.utils.crypto import constant_time_compare, salted_hmac

from labuncert.accounts.models import Role, User


def needs_setup() -> bool:
    return not User.objects.filter(role=Role.ADMIN).exists()


def _key() -> str:
    return salted_hmac("labuncert.first-start", "administrator", algorithm="sha256").hexdigest()[:40]


def setup_path() -> str | None:
    return reverse("setup", args=[_key()]) if needs_setup() else None


def opens_setup(key: str) -> bool:
    return constant_time_compare(key, _key()) and needs_setup()
