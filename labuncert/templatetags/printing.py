"""Tells of text that a PDF cannot show, while it can still be changed."""

from django import template
from pydantic_core import to_json

from labuncert.accounts.models import Laboratory
from labuncert.records.models import Revision
from labuncert.reports.glyphs import lacking, named

register = template.Library()


@register.filter
def unprintable(revision: Revision) -> str:
    """The characters of a revision and of its letterhead that the fonts lack."""
    laboratory = Laboratory.current()
    texts = [revision.title, revision.measurand, revision.notes, revision.comment, revision.author_name]
    texts += [laboratory.name, laboratory.address, laboratory.accreditation]
    data = to_json([revision.calculated, revision.evidence, revision.approval]).decode()
    return named(lacking("".join([*texts, data])), shown=True)
