import getpass
from typing import Any

from django.contrib.auth.management.commands import changepassword

from labuncert.accounts.models import User
from labuncert.records import audit


class Command(changepassword.Command):
    """Django's own, with an entry in the audit trail."""

    def handle(self, *args: Any, **options: Any) -> Any:
        said = super().handle(*args, **options)
        audit.log(
            audit.CONSOLE, "user.password_changed", User.objects.get(username=options["username"] or getpass.getuser())
        )
        return said
