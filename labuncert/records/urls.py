from django.urls import URLPattern, path

from labuncert.records import editing, views
from labuncert.records.api import ReportView
from labuncert.records.kinds import Collection


def page_urls(collection: Collection) -> list[URLPattern]:
    routes = [
        ("", views.listing, "list"),
        ("new/<slug:kind>/", editing.create, "new"),
        ("recalculate/<slug:kind>/", editing.recalculate, "recalculate"),
        ("<int:pk>/", views.detail, "detail"),
        ("<int:pk>/edit/", editing.revise, "edit"),
        ("<int:pk>/revisions/<int:number>/", views.detail, "revision"),
        ("<int:pk>/revisions/<int:number>/copy/", views.copy, "copy"),
        ("<int:pk>/revisions/<int:number>/report.pdf", views.report, "report"),
    ]
    return [path(route, view, {"collection": collection}, name) for route, view, name in routes]  # type: ignore[call-overload]


def report_urls(collection: Collection) -> list[URLPattern]:
    return [path(f"{collection.slug}/<int:pk>/report.pdf", ReportView.as_view(), {"collection": collection})]
