from django.urls import path

from labuncert.accounts import user_views, views

urlpatterns = [
    path("login/", views.SignIn.as_view(), name="login"),
    path("language/", views.choose_language, name="language"),
    path("logout/", views.sign_out, name="logout"),
    path("laboratory/", views.laboratory, name="laboratory"),
    path("users/", user_views.users, name="users"),
    path("users/new/", user_views.edit_user, name="new-user"),
    path("users/<int:pk>/", user_views.edit_user, name="edit-user"),
    path("users/<int:pk>/link/", user_views.new_link, name="password-link"),
    path("password/", user_views.change_password, name="change-password"),
    path("password/forgotten/", user_views.forgotten, name="forgotten"),
    path("password/<uidb64>/<token>/", user_views.SetPassword.as_view(), name="set-password"),
    path("tokens/", views.tokens, name="tokens"),
    path("tokens/<int:pk>/revoke/", views.revoke_token, name="revoke-token"),
]
