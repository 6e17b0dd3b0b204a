"""Release 0.1.0 bound its assessor's pack from whole PDFs. It is now laid out as one."""

from dataclasses import dataclass
from typing import Any

from pypdf import PdfReader


@dataclass
class Part:
    chapter: str
    title: str
    pdf: PdfReader
    page: int = 0
    revision: Any = None
