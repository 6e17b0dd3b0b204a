from django.urls import URLPattern, path

from labuncert.records import editing, import_dialog, review_views, views
from labuncert.records.api import ReportView
from labuncert.records.kinds import Collection
from labuncert.records.table_api import TableExportView, TemplateView


def page_urls(collection: Collection) -> list[URLPattern]:
    routes = [
        ("", views.listing, "list"),
        ("new/<slug:kind>/", editing.create, "new"),
        ("recalculate/<slug:kind>/", editing.recalculate, "recalculate"),
        ("import/<slug:kind>/", import_dialog.import_rows, "import"),
        ("templates/<slug:kind>/<slug:table>.<slug:suffix>", views.template, "template"),
        ("<int:pk>/refresh/", views.refresh, "refresh"),
        ("<int:pk>/revisions/<int:number>/tables/<slug:table>.<slug:suffix>", views.table, "table"),
        ("<int:pk>/review/", review_views.review_page, "review"),
        ("<int:pk>/review/<slug:step>/", review_views.take_step, "step"),
        ("<int:pk>/", views.detail, "detail"),
        ("<int:pk>/edit/", editing.revise, "edit"),
        ("<int:pk>/revisions/<int:number>/", views.detail, "revision"),
        ("<int:pk>/revisions/<int:number>/copy/", views.copy, "copy"),
        ("<int:pk>/revisions/<int:number>/report.pdf", views.report, "report"),
    ]
    return [path(route, view, {"collection": collection}, name) for route, view, name in routes]  # type: ignore[call-overload]


def download_urls(collection: Collection) -> list[URLPattern]:
    """The API's routes that give a file."""
    routes = {"<int:pk>/report.pdf": ReportView.as_view()}
    if any(kind.tables for kind in collection.kinds.values()):
        routes["<int:pk>/tables/<slug:table>.<slug:suffix>"] = TableExportView.as_view()
        routes["templates/<slug:kind>/<slug:table>.<slug:suffix>"] = TemplateView.as_view()
    return [path(f"{collection.slug}/{route}", view, {"collection": collection}) for route, view in routes.items()]
