"""The administrator's pages: the webhooks, and each one's log."""

from django.contrib import messages
from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from labuncert.accounts.models import Role, User
from labuncert.accounts.permissions import require_role
from labuncert.api.pagination import page_of
from labuncert.audit.guarded_forms import posts_in_turn
from labuncert.messages import Refusal
from labuncert.webhooks import actions
from labuncert.webhooks.forms import WebhookForm
from labuncert.webhooks.models import TEST, Delivery, Event, State, Webhook


def _asked_for(request: HttpRequest, pk: int) -> tuple[User, Webhook]:
    return require_role(request.user, Role.ADMIN), get_object_or_404(Webhook, pk=pk)


@require_safe
def webhooks(request: HttpRequest) -> HttpResponse:
    require_role(request.user, Role.ADMIN)
    counted = Webhook.objects.order_by("pk").annotate(
        waiting=Count("deliveries", filter=Q(deliveries__state=State.WAITING)),
        failed=Count("deliveries", filter=Q(deliveries__state=State.FAILED, deliveries__event__in=Event.values)),
    )
    return render(request, "webhooks/list.html", {"webhooks": counted})


def _page(request: HttpRequest, webhook: Webhook, secret: str = "") -> HttpResponse:
    context = {
        "webhook": webhook,
        "secret": secret,
        "page": page_of(request, webhook.deliveries.all()),
        "undelivered": webhook.deliveries.exclude(state=State.DELIVERED).exclude(event=TEST).count(),
    }
    return render(request, "webhooks/detail.html", context)


@require_safe
def detail(request: HttpRequest, pk: int) -> HttpResponse:
    _user, webhook = _asked_for(request, pk)
    return _page(request, webhook)


@never_cache
@posts_in_turn
def edit(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    user = require_role(request.user, Role.ADMIN)
    webhook = None if pk is None else get_object_or_404(Webhook, pk=pk)
    heading = webhook.name if webhook else _("New webhook")
    form = WebhookForm(request.POST or None, instance=webhook, initial={} if webhook else {"events": Event.values})
    if form.is_valid():
        details = {name: form.cleaned_data[name] for name in form.Meta.fields}
        try:
            if webhook:
                return redirect(actions.update_webhook(user=user, webhook=webhook, changes=details))
            made = actions.create_webhook(user=user, details=details)
            return _page(request, made, made.secret)
        except Refusal as refused:
            for problem in refused.problems:
                form.add_error(str(problem.path[0]) if problem.path else None, problem.message(_))
    return render(request, "webhooks/form.html", {"form": form, "heading": heading}, status=form.status)


@never_cache
@require_POST
def new_secret(request: HttpRequest, pk: int) -> HttpResponse:
    user, webhook = _asked_for(request, pk)
    webhook = actions.replace_secret(user=user, webhook=webhook)
    return _page(request, webhook, webhook.secret)


@require_POST
def pause(request: HttpRequest, pk: int, paused: bool) -> HttpResponse:
    user, webhook = _asked_for(request, pk)
    return redirect(actions.update_webhook(user=user, webhook=webhook, changes={"paused": paused}))


@require_POST
def test(request: HttpRequest, pk: int) -> HttpResponse:
    user, webhook = _asked_for(request, pk)
    actions.send_test(user=user, webhook=webhook)
    messages.success(request, _("A test message is on its way. Reload this page to see the answer."))
    return redirect(webhook)


def _resend(request: HttpRequest, user: User, webhook: Webhook, delivery: Delivery | None = None) -> HttpResponse:
    count = actions.resend(user=user, webhook=webhook, delivery=delivery)
    messages.success(request, _("Messages queued again: %(count)s.") % {"count": count})
    return redirect(webhook)


@require_POST
def resend_all(request: HttpRequest, pk: int) -> HttpResponse:
    return _resend(request, *_asked_for(request, pk))


@require_POST
def resend_one(request: HttpRequest, pk: int) -> HttpResponse:
    user = require_role(request.user, Role.ADMIN)
    delivery = get_object_or_404(Delivery, pk=pk)
    return _resend(request, user, delivery.webhook, delivery)


@require_POST
def remove(request: HttpRequest, pk: int) -> HttpResponse:
    user, webhook = _asked_for(request, pk)
    actions.remove_webhook(user=user, webhook=webhook)
    messages.success(request, _("The webhook is removed."))
    return redirect("webhooks")
