"""What other apps add to a method's page."""

from collections.abc import Callable

from django.http import HttpRequest

from labuncert.register.models import Method

METHOD_PANELS: list[Callable[[HttpRequest, Method], str]] = []  # each gives HTML
