from django import forms
from django.utils.translation import gettext_lazy as _

from labuncert.audit.guarded_forms import GuardedForm
from labuncert.webhooks.models import Event, Webhook


class WebhookForm(GuardedForm):
    events = forms.MultipleChoiceField(
        label=_("Send a message when"), choices=Event.choices, widget=forms.CheckboxSelectMultiple
    )

    class Meta:
        model = Webhook
        fields = ["name", "url", "events"]
        labels = {"name": _("Name"), "url": _("The receiver's address")}
        help_texts = {"url": _("With http or https. Whoever looks after the LIMS can tell you.")}
