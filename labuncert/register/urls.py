from django.urls import path

from labuncert.register import views

urlpatterns = [
    path("", views.methods, name="methods"),
    path("new/", views.edit_method, name="new-method"),
    path("<int:pk>/", views.method, name="method"),
    path("<int:pk>/edit/", views.edit_method, name="edit-method"),
]
