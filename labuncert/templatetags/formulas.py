from collections.abc import Sequence

from django import template
from django.utils.safestring import SafeString

from labuncert.reports.formulas import typeset

register = template.Library()


@register.simple_tag(takes_context=True)
def equations(context: template.Context, lines: Sequence[str]) -> SafeString:
    return typeset(lines, as_images=bool(context.get("pdf")))
