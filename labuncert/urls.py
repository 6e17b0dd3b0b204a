from django.urls import include, path
from drf_spectacular.views import SpectacularJSONAPIView, SpectacularSwaggerSplitView
from rest_framework.routers import SimpleRouter

from labuncert import readiness, views
from labuncert.records import audit_views, review_views
from labuncert.records import views as record_views
from labuncert.records.api import viewset_for
from labuncert.records.calculation_api import JobViewSet, calculation_urls
from labuncert.records.kinds import COLLECTIONS
from labuncert.records.table_api import AttachmentView, TablesView
from labuncert.records.urls import download_urls, page_urls
from labuncert.register.api import MethodViewSet
from labuncert.register.equipment_api import CertificateViewSet, EquipmentViewSet
from labuncert.reports import views as report_views

router = SimpleRouter()
router.register("methods", MethodViewSet, basename="api-method")
router.register("equipment", EquipmentViewSet, basename="api-equipment")
router.register("certificates", CertificateViewSet, basename="api-certificate")
router.register("audit", audit_views.AuditViewSet, basename="api-audit")
router.register("jobs", JobViewSet, basename="api-job")
for collection in COLLECTIONS.values():
    router.register(collection.slug, viewset_for(collection), basename=f"api-{collection.slug}")

api = [
    *calculation_urls(),
    *(url for collection in COLLECTIONS.values() for url in download_urls(collection)),
    path("tables/", TablesView.as_view()),
    path("attachments/<int:pk>/", AttachmentView.as_view()),
    path("verify/", report_views.VerifyView.as_view()),
    path("methods/summary.<slug:suffix>", report_views.SummaryView.as_view()),
    path("methods/<int:pk>/pack.pdf", report_views.PackView.as_view()),
    *router.urls,
    path("schema/", SpectacularJSONAPIView.as_view(), name="schema"),
    path(
        "docs/", SpectacularSwaggerSplitView.as_view(url_name="schema", template_name="api_docs.html"), name="api-docs"
    ),
]

urlpatterns = [
    path("", views.home, name="home"),
    path("healthz", views.healthz, name="healthz"),
    path("readyz", readiness.readyz, name="readyz"),
    path("accounts/", include("labuncert.accounts.urls")),
    path("attachments/<int:pk>/", record_views.attachment, name="attachment"),
    path("linkable/", record_views.linkable, name="linkable"),
    path("audit/", audit_views.trail, name="audit"),
    path("audit/export.<slug:suffix>", audit_views.export, name="audit-export"),
    path("jobs/", review_views.jobs, name="jobs"),
    path("verify/", report_views.verify, name="verify"),
    path("methods/summary.<slug:suffix>", report_views.summary, name="summary"),
    path("methods/<int:pk>/pack.pdf", report_views.pack, name="pack"),
    path("", include("labuncert.register.urls")),
    *(path(f"{slug}/", include((page_urls(collection), slug))) for slug, collection in COLLECTIONS.items()),
    path("api/v1/", include(api)),
    path("", include("budgets.urls")),
    path("", include("capability.urls")),
]

handler400 = views.bad_request
handler403 = views.forbidden
handler404 = views.not_found
handler500 = views.server_error
