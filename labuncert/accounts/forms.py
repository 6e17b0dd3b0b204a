from django import forms
from django.contrib.auth.forms import BaseUserCreationForm, UsernameField
from django.utils.translation import gettext_lazy as _

from labuncert.accounts.models import Laboratory, User


class SetupForm(BaseUserCreationForm):  # type: ignore[type-arg]
    laboratory = forms.CharField(
        label=_("Name of the laboratory"), max_length=200, help_text=_("It heads every report.")
    )
    field_order = ["laboratory", "full_name", "username"]

    class Meta:
        model = User
        fields = ["full_name", "username"]
        field_classes = {"username": UsernameField}
        labels = {"full_name": _("Your full name")}
        help_texts = {"username": ""}


class LaboratoryForm(forms.ModelForm):  # type: ignore[type-arg]
    class Meta:
        model = Laboratory
        fields = ["name", "address", "accreditation"]
        widgets = {"address": forms.Textarea({"rows": 3})}


class TokenForm(forms.Form):
    name = forms.CharField(label=_("What will use it"), max_length=100)
