"""The wall of a method's charts, and its start on the method's page."""

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.template.loader import render_to_string
from django.utils.html import format_html
from django.views.decorators.http import require_safe

from capability.charts.method_panel import method_panel
from capability.runs.drawing import IN_A_SMALL_CHART
from capability.runs.materials import KIND, result_of
from capability.runs.wall import Wall
from labuncert.records.models import Record
from labuncert.register.models import Method

ON_A_PAGE = 60  # analytes
ON_THE_METHODS_PAGE = 6


@require_safe
def method_charts(request: HttpRequest, pk: int) -> HttpResponse:
    method = get_object_or_404(Method, pk=pk)
    wall = Wall(method)
    found = wall.found(request.GET.get("q", "").strip(), only_needing_look="look" in request.GET)
    page = Paginator(found, ON_A_PAGE).get_page(request.GET.get("page"))
    context = {
        "method": method,
        "wall": wall,
        "materials": [(record, result_of(record)) for record in wall.records],
        "page": page,
        "groups": wall.tiles(list(page)),
        "in_a_chart": IN_A_SMALL_CHART,
    }
    return render(request, "capability/wall.html", context)


def charts_panel(request: HttpRequest, method: Method) -> str:
    """For the method's page: the start of its wall, and then its single charts."""
    return format_html("{}{}", _start_of_wall(method), method_panel(request, method))


def _start_of_wall(method: Method) -> str:
    """The first analytes' charts, beginning with those that need a look. Empty for a method with no control runs."""
    if not Record.objects.filter(method=method, kind=KIND).exists():
        return ""
    wall = Wall(method)
    first = list(dict.fromkeys([*wall.needing_look, *wall.charts]))[:ON_THE_METHODS_PAGE]
    return render_to_string("capability/wall_start.html", {"method": method, "wall": wall, "groups": wall.tiles(first)})
