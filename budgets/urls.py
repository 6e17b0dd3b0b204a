from django.urls import path

from budgets import views

urlpatterns = [
    path("methods/<int:pk>/comparison/", views.keep_comparison, name="keep-comparison"),
    path("api/v1/methods/<int:pk>/comparison/", views.ComparisonView.as_view()),
]
