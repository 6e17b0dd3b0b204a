"""Reads JSON more strictly than the standard library does."""

import json
from collections import Counter
from typing import Any

from labuncert.messages import Refusal, quoted, refusal
from labuncert.messages import gettext_noop as _

# From here up a float is written with an exponent, but PostgreSQL and JavaScript write it in full, with no point.
# Whole numbers that are meant as such, like counts and seeds, stay below it.
_LEAST_WRITTEN_OUT = 10**16
_LONG_NUMBER = b" " + b"0" * len(str(_LEAST_WRITTEN_OUT))
_OUTLINE = bytes.maketrans(b"123456789[:,-\t\r\n", b"000000000       ")


def may_have_long_numbers(content: bytes) -> bool:
    """Whether ``whole_or_real`` is needed. To look takes far less time than to call it for each number."""
    return _LONG_NUMBER in b" " + content.translate(_OUTLINE, delete=b"\0")


def whole_or_real(digits: str) -> int | float:
    """602000000000000000000000 is 6.02e23, although as an integer it would not equal that."""
    whole = int(digits)
    return float(whole) if _LEAST_WRITTEN_OUT <= abs(whole) < 1e308 else whole


def read_json(content: bytes) -> Any:
    """UTF-8, -16 or -32, with or without a byte order mark."""
    number = whole_or_real if may_have_long_numbers(content) else int
    try:
        return json.loads(content, object_pairs_hook=_object, parse_int=number, parse_constant=_constant)
    except Refusal:
        raise
    except json.JSONDecodeError as error:
        text = _("This is not valid JSON: %(cause)s, at line %(line)s, column %(column)s.")
        raise refusal((), text, cause=error.msg, line=error.lineno, column=error.colno) from None
    except UnicodeDecodeError:
        raise refusal((), _("This JSON is not in Unicode. Save it as UTF-8.")) from None
    except (RecursionError, ValueError):
        raise refusal((), _("This JSON is nested too deeply, or holds a number with too many digits.")) from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        twice = [key.encode(errors="replace").decode() for key, n in Counter(key for key, _v in pairs).items() if n > 1]
        raise refusal((), _("The key %(keys)s stands twice in one object, so one would be lost."), keys=quoted(twice))
    return found


def _constant(word: str) -> None:
    raise refusal((), _("%(word)s is not a number that JSON allows. Leave the field out, or write null."), word=word)
