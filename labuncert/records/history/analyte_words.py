"""A change to a method's analytes in the reader's words."""

from collections.abc import Sequence

from django.utils.translation import gettext

from labuncert.display.numbers import exact, percent
from labuncert.messages import Json


def _limit(limit: Json) -> str:
    ends = [f"{sign} {exact(limit[key])}" for sign, key in (("≥", "lower"), ("≤", "upper")) if key in limit]
    band = gettext("guard band %(times)s·U") % {"times": exact(limit["guard_band"])} if "guard_band" in limit else ""
    return " ".join(filter(None, [limit.get("matrix"), *ends, band, limit.get("source")]))


def _target(target: Json) -> str:
    return exact(target["expanded"]) if "expanded" in target else percent(target["relative_expanded"], 12)


def _parts(entry: Json) -> dict[str, str]:
    return {
        gettext("Other spellings"): ", ".join(entry.get("spellings", ())),
        gettext("Unit"): entry.get("unit", ""),
        gettext("LOQ"): exact(entry["loq"]) if "loq" in entry else "",
        gettext("Target U"): _target(entry["target"]) if "target" in entry else "",
        gettext("The calibrator's u"): percent(entry["calibrator_u"], 12) if "calibrator_u" in entry else "",
        gettext("Legal limit"): " / ".join(map(_limit, entry.get("limits", ()))),
    }


def _with(name: str, details: Sequence[str]) -> str:
    return f"{name} ({'; '.join(details)})" if details else name


def analyte_in_words(entry: Json) -> str:
    return _with(entry["name"], [f"{label}: {text}" for label, text in _parts(entry).items() if text])


def _change(old: Json, new: Json) -> str:
    before = _parts(old)
    after = _parts(new)
    changes = [
        f"{label}: {before[label] or '—'} → {text or '—'}" for label, text in after.items() if text != before[label]
    ]
    return _with(" → ".join(dict.fromkeys([old["name"], new["name"]])), changes)


def changes_in_words(before: Sequence[Json], after: Sequence[Json]) -> str:
    """From the entries that differ. A renamed analyte has its old name among its spellings."""
    removed = {entry["name"]: entry for entry in before}
    changed = []
    added = []
    for entry in after:
        old_name = next((name for name in (entry["name"], *entry.get("spellings", ())) if name in removed), None)
        if old_name:
            changed.append(_change(removed.pop(old_name), entry))
        else:
            added.append(analyte_in_words(entry))
    told = [
        (gettext("Analytes changed: %(analytes)s."), changed),
        (gettext("Analytes removed: %(analytes)s."), list(removed)),
        (gettext("Analytes added: %(analytes)s."), added),
    ]
    sentences = [text % {"analytes": ", ".join(entries)} for text, entries in told if entries]
    return " ".join(sentences) or gettext("The analytes are in another order.")
