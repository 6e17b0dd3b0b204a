"""Output for a console or a file whose encoding lacks some characters, as those of Windows do."""

import codecs
import io
import json
import sys
from typing import Any

_PLAINER = {
    **dict.fromkeys("“”«»", '"'),
    **dict.fromkeys("‘’", "'"),
    **dict.fromkeys("−–—", "-"),
    "±": "+/-",
    "≤": "<=",
    "≥": ">=",
    "→": "->",
    "…": "...",
    "×": "x",
    "✓": "ok",
    "✗": "FAILED",
}


def _plainer(error: UnicodeError) -> tuple[str, int]:
    """Never a question mark, which would make µg and ng alike."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    lacking = error.object[error.start : error.end]
    return "".join(_PLAINER.get(sign) or sign.encode("unicode_escape").decode() for sign in lacking), error.end


def write_any_character() -> None:
    """Or a command would fail in telling of what it has already done."""
    codecs.register_error("labuncert.plainer", _plainer)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="labuncert.plainer")


def json_for(stream: object, content: Any) -> str:
    """JSON is UTF-8 (RFC 8259 8.1). In another encoding it keeps to ASCII, and so reads the same in both."""
    encoding = codecs.lookup(getattr(stream, "encoding", None) or "utf-8").name
    return json.dumps(content, ensure_ascii=encoding != "utf-8", indent=2)
