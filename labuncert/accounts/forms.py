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
    picture = forms.FileField(label=_("Logo"), required=False, help_text=_("PNG or JPEG. It heads every report."))
    without_logo = forms.BooleanField(label=_("Take the logo away"), required=False)

    class Meta:
        model = Laboratory
        fields = ["name", "address", "accreditation", "review_months", "one_person"]
        widgets = {"address": forms.Textarea({"rows": 3})}


class TokenForm(forms.Form):
    name = forms.CharField(label=_("What will use it"), max_length=100)


class UserForm(forms.ModelForm):  # type: ignore[type-arg]
    class Meta:
        model = User
        fields = ["username", "full_name", "email", "role", "is_active"]
        field_classes = {"username": UsernameField}
        help_texts = {
            "username": "",
            "is_active": _("Someone who has left is deactivated. Their name stays in the records."),
        }


class ForgottenForm(forms.Form):
    username = UsernameField(label=_("Username"), max_length=150)
