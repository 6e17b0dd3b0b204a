"""Forms that cannot undo what someone else has saved since they were opened."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext

from labuncert.audit import trail
from labuncert.audit.models import AuditEntry, AuditHead

OPENED_AT = "opened_at"
View = Callable[..., HttpResponse]


def posts_in_turn(view: View) -> View:
    """Nobody writes between a ``GuardedForm``'s check and the action that saves it."""

    @wraps(view)
    def guarded(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if request.method != "POST":
            return view(request, *args, **kwargs)
        with trail.in_turn():
            return view(request, *args, **kwargs)

    return guarded


class GuardedForm(forms.ModelForm):  # type: ignore[type-arg]
    """It carries the number of the audit trail's last entry, and so learns what has changed while it was open.

    It then saves nothing, and comes back with what was typed, and with the others' changes in all other fields.
    """

    always_guarded: tuple[str, ...] = ()  # even on a page from release 0.1.0, which carries no number

    # It takes the same parameters.
    @wraps(forms.ModelForm.__init__, assigned=())  # type: ignore[misc]
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        self._last_entry = AuditHead.objects.get().sequence
        instance = kwargs.get("instance")
        if instance is not None and not instance._state.adding:
            instance.refresh_from_db()  # after the number, so that no change falls between the two
        super().__init__(*args, **kwargs)
        self.opened_at = self.data.get(OPENED_AT, "") if self.is_bound else str(self._last_entry)
        self.is_overtaken = False

    @property
    def status(self) -> int:
        return 409 if self.is_overtaken else 200

    def clean(self) -> None:
        super().clean()
        shown, names = self.changes_since_opened()
        if lost := self.at_stake(shown):
            self._take_their_changes(shown)
            self.is_overtaken = True
            self.opened_at = str(self._last_entry)
            text = gettext(
                "Nothing is saved yet: %(names)s changed this after you opened the form. It is now: %(changes)s. "
                "What you typed is still here, and the other fields are up to date. Check them, and save again."
            )
            self.add_error(None, text % {"names": ", ".join(names), "changes": "; ".join(lost)})

    def changes_since_opened(self) -> tuple[dict[str, Any], list[str]]:
        """What the form showed of each thing that has changed since, and who changed them."""
        is_numbered = self.opened_at.isdecimal() and len(self.opened_at) < 19
        since = AuditEntry.objects.about(self.instance).filter(sequence__gt=int(self.opened_at) if is_numbered else 0)
        shown: dict[str, Any] = {}
        names = []
        for before, name in since.filter(action__endswith=".changed").values_list("before", "actor_name"):
            shown |= {key: part for key, part in (before or {}).items() if is_numbered or key in self.always_guarded}
            names.append(name)
        return shown, list(dict.fromkeys(reversed(names)))

    def at_stake(self, shown: dict[str, Any]) -> list[str]:
        """In words, the stored values that someone else gave, and that saving would replace."""
        return [
            f"{self[name].label} — {self._in_words(name)}"
            for name in self.fields
            if name in shown and self._differs(name, self.initial[name])
        ]

    def _differs(self, name: str, stored: Any) -> bool:
        typed = self[name].data
        if isinstance(typed, str) and isinstance(stored, str):
            return typed.strip().splitlines() != stored.strip().splitlines()
        return bool(self.fields[name].has_changed(stored, typed))

    def _in_words(self, name: str) -> str:
        stored = self.initial[name]
        if isinstance(stored, bool):
            return gettext("yes") if stored else gettext("no")
        choices = dict(getattr(self.fields[name], "choices", ()))
        parts = stored if isinstance(stored, list) else ["" if stored is None else stored]
        return ", ".join(f"“{choices.get(part, part)}”" for part in parts)

    def _take_their_changes(self, shown: dict[str, Any]) -> None:
        untouched = [name for name in self.fields if name in shown and not self._differs(name, shown[name])]
        merged: Any = self.data.copy()  # type: ignore[attr-defined]
        for name in untouched:
            stored = self.initial[name]
            merged.setlist(name, stored if isinstance(stored, list) else [stored])
            self.cleaned_data[name] = stored
        self.data = merged
