from django.contrib.auth.views import LogoutView
from django.urls import path

from labuncert.accounts import views

urlpatterns = [
    path("login/", views.SignIn.as_view(), name="login"),
    path("logout/", LogoutView.as_view(), name="logout"),
    path("setup/<slug:key>/", views.setup, name="setup"),
    path("laboratory/", views.laboratory, name="laboratory"),
    path("tokens/", views.tokens, name="tokens"),
    path("tokens/<int:pk>/revoke/", views.revoke_token, name="revoke-token"),
]
