from django.urls import path

from labuncert.register import equipment_views, views

urlpatterns = [
    path("methods/", views.methods, name="methods"),
    path("methods/new/", views.edit_method, name="new-method"),
    path("methods/<int:pk>/", views.method, name="method"),
    path("methods/<int:pk>/edit/", views.edit_method, name="edit-method"),
    path("equipment/", equipment_views.items, name="items"),
    path("equipment/new/", equipment_views.edit_item, name="new-item"),
    path("equipment/<int:pk>/", equipment_views.item, name="item"),
    path("equipment/<int:pk>/edit/", equipment_views.edit_item, name="edit-item"),
    path("equipment/<int:pk>/certificates/new/", equipment_views.new_certificate, name="new-certificate"),
    path("certificates/<int:pk>/", equipment_views.change_certificate, name="change-certificate"),
]
