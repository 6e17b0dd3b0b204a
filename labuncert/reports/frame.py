"""A PDF that is not one record's report, in the laboratory's frame."""

from typing import Any

from django.template.loader import render_to_string
from django.utils import timezone

from labuncert import __version__
from labuncert.accounts.models import Laboratory
from labuncert.reports.pdf import render_plain_pdf


def in_frame(template: str, title: str, **context: Any) -> str:
    frame = {
        "title": title,
        "laboratory": Laboratory.current(),
        "version": __version__,
        "today": timezone.localdate(),
        "pdf": True,
    }
    return render_to_string(template, frame | context)


def framed(template: str, title: str, **context: Any) -> bytes:
    return render_plain_pdf(in_frame(template, title, **context))
