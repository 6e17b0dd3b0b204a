from typing import Any

from django import forms
from django.contrib.auth.forms import BaseUserCreationForm, PasswordChangeForm, UsernameField
from django.contrib.auth.hashers import UNUSABLE_PASSWORD_PREFIX
from django.http import HttpRequest
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labuncert.accounts.actions import confirm_password
from labuncert.accounts.models import Laboratory, Role, User
from labuncert.audit.guarded_forms import GuardedForm
from labuncert.messages import Refusal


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


class LaboratoryForm(GuardedForm):
    picture = forms.FileField(label=_("Logo"), required=False, help_text=_("PNG or JPEG. It heads every report."))
    without_logo = forms.BooleanField(label=_("Take the logo away"), required=False)

    class Meta:
        model = Laboratory
        fields = ["name", "address", "accreditation", "review_months", "recalculate_above_percent", "one_person"]
        widgets = {"address": forms.Textarea({"rows": 3})}

    def at_stake(self, shown: dict[str, Any]) -> list[str]:
        lost = super().at_stake(shown)
        if "logo" in shown and (self.files or self["without_logo"].data):
            lost.append(gettext("The logo has changed"))
        if lost and self.files:
            self.add_error("picture", gettext("Choose the file again: a browser does not keep it."))
        return lost


class TokenForm(forms.Form):
    name = forms.CharField(label=_("What will use it"), max_length=100)
    owner = forms.ModelChoiceField(User.objects.none(), label=_("User"), required=False, empty_label=_("You"))
    role = forms.ChoiceField(
        label=_("Role"), required=False, help_text=_("A viewer can evaluate samples. An analyst can also post results.")
    )
    expires_on = forms.DateField(label=_("Valid until"), required=False, widget=forms.DateInput({"type": "date"}))
    rate_limit = forms.IntegerField(label=_("Requests in a minute"), required=False, min_value=1, max_value=10**6)

    def __init__(self, user: User, data: Any = None) -> None:
        super().__init__(data)
        fields: Any = self.fields
        fields["role"].choices = [("", _("The user's own")), *((r, r.label) for r in Role if user.has_role(r))]
        fields["owner"].queryset = User.objects.filter(is_active=True, password__startswith=UNUSABLE_PASSWORD_PREFIX)
        if not user.is_administrator or not fields["owner"].queryset.exists():
            del fields["owner"]


class UserForm(GuardedForm):
    always_guarded = ("is_active",)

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


class OwnPasswordForm(PasswordChangeForm):
    """A wrong old password is logged and throttled, as at sign-in."""

    def __init__(self, request: HttpRequest, user: User) -> None:
        super().__init__(user, request.POST or None)
        self.request = request
        self.account = user

    def clean_old_password(self) -> str:
        typed: str = self.cleaned_data["old_password"]
        try:
            confirm_password(self.request, self.account, typed)
        except Refusal as refused:
            raise forms.ValidationError(refused.text(gettext)) from None
        return typed
