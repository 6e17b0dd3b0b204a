import io

from pypdf import PdfReader


def read(content):
    return PdfReader(io.BytesIO(content))


def page_texts(content):
    """With every kind of space and line break as one space."""
    return [" ".join(page.extract_text().split()) for page in read(content).pages]
