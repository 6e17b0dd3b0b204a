from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LoginView
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from labuncert.accounts import actions
from labuncert.accounts.first_start import needs_setup, opens_setup
from labuncert.accounts.forms import LaboratoryForm, SetupForm, TokenForm
from labuncert.accounts.models import Laboratory, Role
from labuncert.accounts.permissions import require_role


class SignIn(LoginView):
    template_name = "accounts/login.html"
    extra_context = {"needs_setup": needs_setup}


@login_not_required
@sensitive_post_parameters()
def setup(request: HttpRequest, key: str) -> HttpResponse:
    if not opens_setup(key):
        raise PermissionDenied(_("This set-up link is wrong, or has been used already."))
    form = SetupForm(request.POST or None)
    form.fields["username"].widget.attrs.pop("autofocus", None)
    if form.is_valid():
        details = {name: form.cleaned_data[name] for name in ("laboratory", "username", "full_name")}
        login(request, actions.set_up(key=key, password=form.cleaned_data["password1"], **details))
        return redirect("home")
    return render(request, "accounts/setup.html", {"form": form})


def laboratory(request: HttpRequest) -> HttpResponse:
    user = require_role(request.user, Role.ADMIN)
    form = LaboratoryForm(request.POST or None, instance=Laboratory.current())
    if form.is_valid():
        actions.update_laboratory(user=user, **form.cleaned_data)
        messages.success(request, _("The laboratory's details are saved."))
        return redirect("laboratory")
    return render(request, "form.html", {"form": form, "heading": _("Laboratory")})


@never_cache
def tokens(request: HttpRequest) -> HttpResponse:
    user = require_role(request.user, Role.VIEWER)
    form, secret = TokenForm(request.POST or None), None
    if form.is_valid():
        form, secret = TokenForm(), actions.issue_token(actor=user, owner=user, name=form.cleaned_data["name"])
    active = user.tokens.filter(revoked_at=None).order_by("-pk")
    return render(request, "accounts/tokens.html", {"form": form, "secret": secret, "tokens": active})


@require_POST
def revoke_token(request: HttpRequest, pk: int) -> HttpResponse:
    user = require_role(request.user, Role.VIEWER)
    actions.revoke_token(user=user, token=get_object_or_404(user.tokens.all(), pk=pk))
    messages.success(request, _("The token is revoked."))
    return redirect("tokens")
