"""Managing users, and changing and resetting passwords."""

from datetime import timedelta
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import PasswordResetConfirmView
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST, require_safe

from labuncert.accounts import actions, mail
from labuncert.accounts.forms import ForgottenForm, OwnPasswordForm, UserForm
from labuncert.accounts.models import Role, User
from labuncert.accounts.permissions import require_role
from labuncert.audit import trail
from labuncert.audit.guarded_forms import posts_in_turn
from labuncert.audit.models import AuditEntry

BETWEEN_LINKS = timedelta(minutes=15)  # that a visitor can have mailed to one user


def _listing(request: HttpRequest, actor: User, account: User | None = None) -> HttpResponse:
    link = request.build_absolute_uri(actions.password_link(actor=actor, account=account)) if account else None
    context = {"accounts": User.objects.order_by("-is_active", "username"), "link": link, "linked": account}
    return render(request, "accounts/users.html", context)


@require_safe
def users(request: HttpRequest) -> HttpResponse:
    return _listing(request, require_role(request.user, Role.ADMIN))


@never_cache
@posts_in_turn
def edit_user(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    user = require_role(request.user, Role.ADMIN)
    account = None if pk is None else get_object_or_404(User, pk=pk)
    form = UserForm(request.POST or None, instance=account)
    del form.fields["username" if account else "is_active"]
    if form.is_valid():
        try:
            if account is None:
                return _listing(request, user, actions.create_user(actor=user, password=None, **form.cleaned_data))
            actions.update_user(user=user, account=account, **form.cleaned_data)
            return redirect("users" if account != user else "home")
        except ValidationError as invalid:
            form.add_error(None, invalid)
    context = {"form": form, "heading": account.username if account else _("New user")}
    return render(request, "form.html", context, status=form.status)


@never_cache
@require_POST
def new_link(request: HttpRequest, pk: int) -> HttpResponse:
    return _listing(request, require_role(request.user, Role.ADMIN), get_object_or_404(User, pk=pk))


@sensitive_post_parameters()
def change_password(request: HttpRequest) -> HttpResponse:
    user = require_role(request.user, Role.VIEWER)
    form = OwnPasswordForm(request, user)
    if form.is_valid():
        actions.set_password(account=user, password=form.cleaned_data["new_password1"])
        update_session_auth_hash(request, user)
        messages.success(request, _("Your password is changed, and your other sessions are ended."))
        return redirect("home")
    return render(request, "form.html", {"form": form, "heading": _("Change your password")})


@login_not_required
def forgotten(request: HttpRequest) -> HttpResponse:
    form = ForgottenForm(request.POST or None)
    if settings.SENDS_MAIL and form.is_valid():
        account = User.objects.filter(username=form.cleaned_data["username"], is_active=True).exclude(email="").first()
        recent = AuditEntry.objects.filter(action="user.password_link", at__gt=timezone.now() - BETWEEN_LINKS)
        if account and account.has_usable_password() and not recent.filter(subject_id=account.pk).exists():
            path = actions.password_link(actor=trail.System.VISITOR, account=account)
            mail.tell(
                [account],
                lambda: (_("Set your labuncert password"), [(_("This link works once, within a day."), path)]),
            )
        messages.success(request, _("If that user has an e-mail address, a link is on its way."))
        return redirect("login")
    return render(request, "accounts/forgotten.html", {"form": form if settings.SENDS_MAIL else None})


class SetPassword(PasswordResetConfirmView):
    template_name = "accounts/set_password.html"

    def form_valid(self, form: Any) -> HttpResponse:
        actions.set_password(account=form.user, password=form.cleaned_data["new_password1"])
        messages.success(self.request, _("The password is set. Sign in with it."))
        return redirect("login")
