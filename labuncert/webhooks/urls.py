from django.urls import path

from labuncert.webhooks import views

urlpatterns = [
    path("webhooks/", views.webhooks, name="webhooks"),
    path("webhooks/new/", views.edit, name="new-webhook"),
    path("webhooks/<int:pk>/", views.detail, name="webhook"),
    path("webhooks/<int:pk>/edit/", views.edit, name="edit-webhook"),
    path("webhooks/<int:pk>/pause/", views.pause, {"paused": True}, name="pause-webhook"),
    path("webhooks/<int:pk>/resume/", views.pause, {"paused": False}, name="resume-webhook"),
    path("webhooks/<int:pk>/secret/", views.new_secret, name="webhook-secret"),
    path("webhooks/<int:pk>/test/", views.test, name="test-webhook"),
    path("webhooks/<int:pk>/resend/", views.resend_all, name="resend-webhook"),
    path("webhooks/<int:pk>/remove/", views.remove, name="remove-webhook"),
    path("webhook-deliveries/<int:pk>/resend/", views.resend_one, name="resend-delivery"),
]
