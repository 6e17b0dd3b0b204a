from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import logout
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LoginView
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import get_language
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST
from django.views.i18n import set_language

from labuncert.accounts import actions
from labuncert.accounts.first_start import needs_setup
from labuncert.accounts.forms import LaboratoryForm, TokenForm
from labuncert.accounts.models import Laboratory, Role
from labuncert.accounts.permissions import require_role
from labuncert.audit import trail
from labuncert.audit.guarded_forms import posts_in_turn


class SignIn(LoginView):
    template_name = "accounts/login.html"
    extra_context = {"needs_setup": needs_setup}

    def form_valid(self, form: Any) -> HttpResponse:
        response = super().form_valid(form)
        trail.log(
            form.get_user(), "user.signed_in", form.get_user(), after={"address": self.request.META.get("REMOTE_ADDR")}
        )
        user = form.get_user()
        actions.set_language(user=user, language=user.language or get_language())
        response.set_cookie(
            settings.LANGUAGE_COOKIE_NAME,
            user.language,
            settings.LANGUAGE_COOKIE_AGE,
            secure=settings.LANGUAGE_COOKIE_SECURE,
        )
        return response

    def form_invalid(self, form: Any) -> HttpResponse:
        if form.non_field_errors():
            actions.log_wrong_password(self.request, form.cleaned_data.get("username", ""))
        return super().form_invalid(form)


@login_not_required
@require_POST
def choose_language(request: HttpRequest) -> HttpResponse:
    if (language := request.POST.get("language", "")) not in dict(settings.LANGUAGES):
        return redirect("home")
    if request.user.is_authenticated:
        actions.set_language(user=require_role(request.user, Role.VIEWER), language=language)
    return set_language(request)


@require_POST
def sign_out(request: HttpRequest) -> HttpResponse:
    user = require_role(request.user, Role.VIEWER)
    trail.log(user, "user.signed_out", user)
    logout(request)
    return redirect("login")


@posts_in_turn
def laboratory(request: HttpRequest) -> HttpResponse:
    user = require_role(request.user, Role.ADMIN)
    form = LaboratoryForm(request.POST or None, request.FILES or None, instance=Laboratory.current())
    if form.is_valid():
        details = dict(form.cleaned_data)
        picture = details.pop("picture")
        without = details.pop("without_logo")
        try:
            actions.update_laboratory(
                user=user, logo=picture.read() if picture else b"" if without else None, **details
            )
        except ValidationError as invalid:
            form.add_error("picture", invalid)
        else:
            messages.success(request, _("The laboratory's details are saved."))
            return redirect("laboratory")
    return render(request, "form.html", {"form": form, "heading": _("Laboratory")}, status=form.status)


@never_cache
def tokens(request: HttpRequest) -> HttpResponse:
    user = require_role(request.user, Role.VIEWER)
    form = TokenForm(user, request.POST or None)
    secret = None
    if form.is_valid():
        try:
            owner = form.cleaned_data.pop("owner", None) or user
            secret = actions.issue_token(actor=user, owner=owner, **form.cleaned_data)
            form = TokenForm(user)
        except ValidationError as invalid:
            form.add_error(None, invalid)
    return render(request, "accounts/tokens.html", {"form": form, "secret": secret, "tokens": actions.tokens_of(user)})


@require_POST
def revoke_token(request: HttpRequest, pk: int) -> HttpResponse:
    user = require_role(request.user, Role.VIEWER)
    actions.revoke_token(user=user, token=get_object_or_404(actions.tokens_of(user), pk=pk))
    messages.success(request, _("The token is revoked."))
    return redirect("tokens")
