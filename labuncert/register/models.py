from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _


class Method(models.Model):
    """A test or calibration method in the laboratory's scope."""

    code = models.CharField(
        _("code"),
        max_length=100,
        unique=True,
        help_text=_("As the laboratory and its LIMS know it, such as ISO 6865 or SOP-12."),
        error_messages={"unique": _("Another method has this code.")},
    )
    name = models.CharField(_("name"), max_length=200)
    scope = models.TextField(_("scope"), max_length=5000, blank=True, help_text=_("The materials and the range."))
    updated_at = models.DateTimeField(auto_now=True)

    class Meta:
        ordering = ["code"]

    def __str__(self) -> str:
        return f"{self.code} — {self.name}"

    def get_absolute_url(self) -> str:
        return reverse("method", args=[self.pk])
