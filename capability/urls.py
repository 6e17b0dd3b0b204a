from django.urls import path

from capability.charts import api, views
from capability.runs import api as runs_api
from capability.runs import chart_views, record_views, wall_views

urlpatterns = [
    path("control-charts/<int:pk>/results/", views.add_result, name="add-result"),
    path("control-charts/<int:pk>/signals/", views.take_action, name="take-action"),
    path("control-charts/<int:pk>/budget/", views.name_budget, name="name-budget"),
    path("api/v1/control-charts/<int:pk>/budget/", api.ChartBudgetView.as_view()),
    path("api/v1/control-charts/<int:pk>/signals/", api.SignalsView.as_view()),
    path("methods/<int:pk>/charts/", wall_views.method_charts, name="method-charts"),
    path("control-charts/<int:pk>/runs/", record_views.add_run, name="add-run"),
    path("control-charts/<int:pk>/runs/actions/", record_views.deal_with_signals, name="deal-with-signals"),
    path("control-charts/<int:pk>/runs/chart/", chart_views.analyte_chart, name="analyte-chart"),
    path("control-charts/<int:pk>/runs/export.<slug:suffix>", record_views.export, name="export-runs"),
    path("api/v1/methods/<int:pk>/control-results/", runs_api.ControlResultsView.as_view()),
    path("api/v1/methods/by-code/<path:code>/control-results/", runs_api.ControlResultsByCodeView.as_view()),
    path("api/v1/methods/<int:pk>/charts/", runs_api.ChartsView.as_view()),
    path("api/v1/methods/by-code/<path:code>/charts/", runs_api.ChartsByCodeView.as_view()),
    path("api/v1/control-charts/<int:pk>/runs/actions/", runs_api.ActionsView.as_view()),
    path("api/v1/control-charts/<int:pk>/runs/exclusions/", runs_api.ExclusionsView.as_view()),
    path("api/v1/control-charts/<int:pk>/runs/corrections/", runs_api.CorrectionsView.as_view()),
    path("api/v1/control-charts/<int:pk>/runs/export.<slug:suffix>", runs_api.ExportView.as_view()),
]
