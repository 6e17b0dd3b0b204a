"""HTML to PDF/A-3b, with WeasyPrint."""

import contextlib
import io
import threading
from datetime import datetime
from functools import cache
from typing import Any

from django.conf import settings
from django.utils.translation import gettext as _

_rendering = threading.Lock()  # Pango's font map is not safe to share between threads


class PdfUnavailable(Exception):
    def __init__(self) -> None:
        super().__init__(
            _("PDF reports need the Pango library and a font. Install them, then start labuncert again:")
            + "\n  Debian, Ubuntu:  sudo apt-get install "
            + "libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fonts-dejavu-core"
            + "\n  Fedora, RHEL:    sudo dnf install pango dejavu-sans-fonts"
            + "\n  macOS:           brew install pango font-dejavu"
        )


def load_engine() -> Any:
    try:
        with contextlib.redirect_stdout(io.StringIO()):  # its own advice is a link, where ours is the command
            import weasyprint
    except OSError as error:
        raise PdfUnavailable from error
    return weasyprint


@cache
def _shared() -> tuple[Any, Any]:
    """The fonts and the stylesheet, which cost a tenth of a second to load."""
    weasyprint = load_engine()
    fonts = weasyprint.text.fonts.FontConfiguration()
    sheets = [
        weasyprint.CSS(settings.ASSETS / "static/css" / name, font_config=fonts)
        for name in ("result.css", "report.css")
    ]
    return fonts, sheets


def render_pdf(html: str, *, attachment_name: str, attachment: bytes, dated: datetime) -> bytes:
    weasyprint = load_engine()
    # Images are inline, so nothing in a report can make the server read a file or an address.
    fetcher = weasyprint.urls.URLFetcher(allowed_protocols={"data"})
    data = weasyprint.Attachment(
        file_obj=io.BytesIO(attachment),
        name=attachment_name,
        description="The document and its result",
        created=dated,
        modified=dated,
        relationship="Data",
    )
    with _rendering:
        fonts, sheets = _shared()
        pdf: bytes = weasyprint.HTML(string=html, url_fetcher=fetcher).write_pdf(
            stylesheets=sheets, font_config=fonts, pdf_variant="pdf/a-3b", attachments=[data]
        )
    return pdf


def render_plain_pdf(html: str) -> bytes:
    """With no data attached, and so not PDF/A-3."""
    weasyprint = load_engine()
    with _rendering:
        fonts, sheets = _shared()
        document = weasyprint.HTML(string=html, url_fetcher=weasyprint.urls.URLFetcher(allowed_protocols={"data"}))
        pdf: bytes = document.write_pdf(stylesheets=sheets, font_config=fonts)
    return pdf
