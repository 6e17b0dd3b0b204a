"""Log lines, for a person or for a program, with secrets taken out. Usable before Django is set up."""

import json
import logging
import os
import re
from datetime import UTC, datetime
from functools import lru_cache
from typing import Any
from urllib.parse import unquote

HIDDEN = "[hidden]"
_SLASH = "(?:/|%2F)"
# What follows the group is the secret.
_SECRETS = re.compile(
    "|".join(
        [
            rf"(accounts{_SLASH}setup{_SLASH})[\w-]+",
            rf"(accounts{_SLASH}password{_SLASH})[\w-]+{_SLASH}[\w-]+",
            r"(\bBearer +)\S+",
            r"()lu_[\w-]{20,}",
            r"()whsec_[\w+/=]{20,}",
            r"(://[^\s/:]*:)[^\s/]+(?=@)",
            r"(password\d?=)[^\s&]+",
        ]
    ),
    re.IGNORECASE,
)


def _configured_passwords() -> list[str]:
    return _passwords_in(*map(os.environ.get, ("PGPASSWORD", "DATABASE_URL", "REDIS_URL", "LABUNCERT_EMAIL_URL")))


@lru_cache(maxsize=1)
def _passwords_in(plain: str | None, *urls: str | None) -> list[str]:
    """The longest first."""
    written = {found[1] for url in urls if (found := re.search(r"://[^/:]*:(.+)@", url or ""))}
    return sorted((written | set(map(unquote, written)) | {plain or ""}) - {""}, key=len, reverse=True)


def _hide(text: str, passwords: list[str]) -> str:
    text = _SECRETS.sub(lambda found: found[found.lastindex or 0] + HIDDEN, text)
    for password in passwords:
        if password in text:
            text = re.sub(rf"(?<!\w){re.escape(password)}(?!\w)", HIDDEN, text)
    return text


def without_secrets(text: str) -> str:
    return _hide(text, _configured_passwords())


class TextFormatter(logging.Formatter):
    def __init__(self) -> None:
        super().__init__("{asctime} {levelname} {name}: {message}", style="{")

    def format(self, record: logging.LogRecord) -> str:
        return without_secrets(super().format(record))


class JsonFormatter(logging.Formatter):
    """One object on a line. Of a record's extras only ``fields`` is written, as others can hold a whole request."""

    def format(self, record: logging.LogRecord) -> str:
        told = {"message": record.getMessage(), **getattr(record, "fields", {})}
        if record.exc_info:
            told["exception"] = self.formatException(record.exc_info)
        passwords = _configured_passwords()
        return json.dumps(
            {
                "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
                "level": record.levelname,
                "logger": record.name,
                **{key: _hide(value, passwords) if isinstance(value, str) else value for key, value in told.items()},
            }
        )


def configuration() -> dict[str, Any]:
    """For ``logging.config.dictConfig``."""
    formatters = {"text": TextFormatter, "json": JsonFormatter}
    if (style := os.environ.get("LABUNCERT_LOG_FORMAT") or "text") not in formatters:
        raise SystemExit(f"LABUNCERT_LOG_FORMAT is “{style}”, and must be “text” or “json”.")
    return {
        "version": 1,
        "disable_existing_loggers": False,
        "formatters": {"line": {"()": formatters[style]}},
        "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "line"}},
        "root": {"handlers": ["console"], "level": "WARNING"},
        "loggers": {
            "labuncert": {"level": "INFO"},
            "labuncert.request": {"level": "INFO" if style == "json" else "WARNING"},
            "axes": {"level": "ERROR"},  # the audit trail has the sign-ins
            "pypdf": {"level": "ERROR"},
            "django.request": {"level": "ERROR"},
            "waitress.queue": {"level": "ERROR"},
            "gunicorn.error": {"level": "INFO", "handlers": [], "propagate": True},
            "gunicorn.access": {"level": "WARNING", "handlers": []},
        },
    }
