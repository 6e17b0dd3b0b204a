"""The standards by the designations under which the reader knows them."""

import re

from django.utils.translation import pgettext_lazy

_DESIGNATIONS = {
    "Eurachem QUAM": pgettext_lazy("designation", "Eurachem QUAM"),
    "Eurachem": pgettext_lazy("designation", "Eurachem"),
    "GOST": pgettext_lazy("designation", "GOST"),
    "GUM": pgettext_lazy("designation", "GUM"),
    "ISO 13528": pgettext_lazy("designation", "ISO 13528"),
    "ISO/IEC": pgettext_lazy("designation", "ISO/IEC"),
    "ISO": pgettext_lazy("designation", "ISO"),
    "JCGM 101": pgettext_lazy("designation", "JCGM 101"),
    "RMG": pgettext_lazy("designation", "RMG"),
}
_NAME = re.compile(rf"\b({'|'.join(_DESIGNATIONS)})\b((?<=ISO) [0-9-]+|(?<=IEC) [0-9]+)?( (?=\S))?")


def cited(reference: str) -> str:
    """“ISO 21748 C.1” as “ГОСТ Р ИСО 21748, C.1”. A designation that ends in a number is parted from its clause."""

    def local(found: re.Match[str]) -> str:
        name = f"{_DESIGNATIONS[found[1]]}{found[2] or ''}"
        return name + (", " if found[3] and name[-1].isdigit() and not name.isascii() else found[3] or "")

    return _NAME.sub(local, reference)
