"""Webhooks and their log over REST."""

import json
from typing import Any

from django.shortcuts import get_object_or_404
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from pydantic import BaseModel, Field
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from labuncert.accounts.models import Role, User
from labuncert.accounts.permissions import require_role
from labuncert.api.etags import IF_MATCH, require_unchanged
from labuncert.audit import trail
from labuncert.calc.schema import ID_PATTERN
from labuncert.webhooks import actions
from labuncert.webhooks.models import Delivery, Outcome, State, Webhook


class Resent(BaseModel):
    count: int = Field(description="The messages that are queued again.")


class WebhookSerializer(serializers.ModelSerializer[Webhook]):
    events = serializers.ListField(child=serializers.CharField())
    paused = serializers.BooleanField(source="is_paused")
    paused_because = serializers.CharField(source="pause", help_text="asked, gone, restored or moved; or else empty.")
    failing = serializers.BooleanField(source="is_failing", help_text="A message was given up, and none arrived since.")

    class Meta:
        model = Webhook
        fields = ["id", "name", "url", "events", "paused", "paused_because", "failing", "created_at"]


class WebhookWithSecretSerializer(WebhookSerializer):
    secret = serializers.CharField(help_text="It cannot be shown again.")

    class Meta(WebhookSerializer.Meta):
        fields = [*WebhookSerializer.Meta.fields, "secret"]


class AttemptSerializer(serializers.Serializer[Any]):
    at = serializers.DateTimeField()
    outcome = serializers.CharField(help_text=f"One of {', '.join(Outcome.values)}.")
    status = serializers.IntegerField(allow_null=True, help_text="Of the answer, if there was one.")


class DeliverySerializer(serializers.ModelSerializer[Delivery]):
    state = serializers.CharField(help_text="waiting, delivered or failed.")
    attempts = AttemptSerializer(many=True)
    message = serializers.SerializerMethodField()

    class Meta:
        model = Delivery
        fields = ["id", "webhook", "message_id", "event", "state", "attempts", "due_at", "created_at", "message"]

    def get_message(self, delivery: Delivery) -> dict[str, Any]:
        return dict(json.loads(delivery.body))


class DeliveryFilter(filters.FilterSet):  # type: ignore[misc]
    webhook = filters.ModelChoiceFilter(queryset=Webhook.objects.all())
    state = filters.ChoiceFilter(choices=State.choices)


class _ForAdministrators(viewsets.ReadOnlyModelViewSet[Any]):
    lookup_value_regex = ID_PATTERN
    replayed = False  # an answer may hold a secret

    @property
    def administrator(self) -> User:
        return require_role(self.request.user, Role.ADMIN)

    def check_permissions(self, request: Request) -> None:
        super().check_permissions(request)
        require_role(request.user, Role.ADMIN)


class WebhookViewSet(_ForAdministrators):
    """For administrators. The receivers that are told of approvals, withdrawals, staleness and signals."""

    queryset = Webhook.objects.all()
    serializer_class = WebhookSerializer

    @extend_schema(request=actions.NewWebhook, responses={201: WebhookWithSecretSerializer})
    def create(self, request: Request) -> Response:
        webhook = actions.create_webhook(user=self.administrator, details=request.data)
        return Response(WebhookWithSecretSerializer(webhook).data, status=201)

    @extend_schema(request=actions.WebhookChange, parameters=[IF_MATCH])
    @trail.in_turn()
    def partial_update(self, request: Request, **kwargs: Any) -> Response:
        webhook = self.get_object()
        require_unchanged(request, WebhookSerializer(webhook).data)
        changed = actions.update_webhook(user=self.administrator, webhook=webhook, changes=request.data)
        return Response(WebhookSerializer(changed).data)

    @extend_schema(request=None, responses={200: WebhookWithSecretSerializer})
    @action(["post"], detail=True)
    def secret(self, request: Request, **kwargs: Any) -> Response:
        """Makes a new secret. The old one signs as well for a day."""
        webhook = actions.replace_secret(user=self.administrator, webhook=self.get_object())
        return Response(WebhookWithSecretSerializer(webhook).data)

    @extend_schema(request=None, responses={201: DeliverySerializer})
    @action(["post"], detail=True)
    def test(self, request: Request, **kwargs: Any) -> Response:
        """Queues a test message, which is tried once. Its outcome is in `webhook-deliveries/`."""
        delivery = actions.send_test(user=self.administrator, webhook=self.get_object())
        return Response(DeliverySerializer(delivery).data, status=201)

    @extend_schema(request=None, responses={200: Resent})
    @action(["post"], detail=True)
    def resend(self, request: Request, **kwargs: Any) -> Response:
        """Queues all that has not arrived, to go at once."""
        return Response({"count": actions.resend(user=self.administrator, webhook=self.get_object())})

    @extend_schema(request=None, responses={204: None})
    @action(["post"], detail=True)
    def remove(self, request: Request, **kwargs: Any) -> Response:
        """With its log, and the messages that wait."""
        actions.remove_webhook(user=self.administrator, webhook=self.get_object())
        return Response(status=204)


class DeliveryViewSet(_ForAdministrators):
    """For administrators. The webhooks' messages of the last 30 days, newest first."""

    queryset = Delivery.objects.all()
    serializer_class = DeliverySerializer
    filterset_class = DeliveryFilter

    @extend_schema(request=None, responses={200: DeliverySerializer})
    @action(["post"], detail=True)
    def resend(self, request: Request, **kwargs: Any) -> Response:
        """Queues it again, with the same `webhook-id` and body."""
        delivery = self.get_object()
        actions.resend(user=self.administrator, webhook=delivery.webhook, delivery=delivery)
        return Response(DeliverySerializer(get_object_or_404(Delivery, pk=delivery.pk)).data)
