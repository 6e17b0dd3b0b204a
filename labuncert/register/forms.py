from django import forms

from labuncert.register.models import Method


class MethodForm(forms.ModelForm):  # type: ignore[type-arg]
    class Meta:
        model = Method
        fields = ["code", "name", "scope"]
        widgets = {"scope": forms.Textarea({"rows": 4})}
