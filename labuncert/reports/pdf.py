"""HTML to PDF/A-3b, with WeasyPrint."""

import contextlib
import io
import threading
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from typing import Any

from django.conf import settings
from django.utils.translation import gettext as _

from labuncert.reports.fonts import font_configuration
from labuncert.reports.glyphs import printable
from labuncert.reports.renderers.failures import NoPdf
from labuncert.reports.renderers.pool import in_a_renderer

_rendering = threading.Lock()  # Pango's font map is not safe to share between threads


class PdfUnavailable(NoPdf):
    def __init__(self) -> None:
        super().__init__(
            _("PDF reports need the Pango library. Install it, then start labuncert again:")
            + "\n  Debian, Ubuntu:  sudo apt-get install "
            + "libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0"
            + "\n  Fedora, RHEL:    sudo dnf install pango"
            + "\n  macOS:           brew install pango"
            + "\n  Windows, MSYS2:  pacman -S mingw-w64-ucrt-x86_64-pango"
        )


def load_engine() -> Any:
    try:
        # Its own advice is a link, where ours is the command. It misses the machine's fonts, which we do not use.
        with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*Expect ugly output")
            import weasyprint
    except OSError as error:
        raise PdfUnavailable from error
    return weasyprint


@cache
def _shared() -> tuple[Any, Any]:
    """The fonts and the stylesheet, which cost a tenth of a second to load."""
    weasyprint = load_engine()
    fonts = font_configuration(weasyprint)
    sheets = [
        weasyprint.CSS(settings.ASSETS / "static/css" / name, font_config=fonts)
        for name in ("result.css", "report.css")
    ]
    return fonts, sheets


@dataclass(frozen=True)
class Attached:
    """A file inside a PDF."""

    name: str
    content: bytes
    description: str
    dated: datetime


def render_with_files(html: str, files: Sequence[Attached]) -> bytes:
    return in_a_renderer(_lay_out, printable(html), files)


def _lay_out(html: str, files: Sequence[Attached]) -> bytes:
    weasyprint = load_engine()
    from labuncert.reports.long_tables.document import read_document

    # Images are inline, so nothing in a report can make the server read a file or an address.
    fetcher = weasyprint.urls.URLFetcher(allowed_protocols={"data"})
    attachments = [
        weasyprint.Attachment(
            file_obj=io.BytesIO(file.content),
            name=file.name,
            description=file.description,
            created=file.dated,
            modified=file.dated,
            relationship="Data",
        )
        for file in files
    ]
    with _rendering:
        fonts, sheets = _shared()
        pdf: bytes = read_document(html, fetcher, sheets, fonts).write_pdf(
            stylesheets=sheets, font_config=fonts, pdf_variant="pdf/a-3b", attachments=attachments
        )
    return pdf


def render_pdf(html: str, *, attachment_name: str, attachment: bytes, dated: datetime) -> bytes:
    return render_with_files(html, [Attached(attachment_name, attachment, "The document and its result", dated)])


def render_plain_pdf(html: str) -> bytes:
    """With no data attached."""
    return render_with_files(html, [])
