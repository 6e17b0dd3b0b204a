"""Settings as people type them. A wrong one stops the start, with its name and what is expected."""

import difflib
import ipaddress
import os
import re
import zoneinfo
from contextlib import suppress
from pathlib import Path
from urllib.parse import SplitResult, quote, urlsplit

_USUAL_PORTS = {"http": 80, "https": 443}


def _stated(name: str) -> str:
    return os.environ.get(name, "").strip()


def whole_number(name: str, default: int) -> int:
    try:
        return int(_stated(name) or default)
    except ValueError:
        raise SystemExit(f"{name} is “{_stated(name)}”, and must be a whole number, such as {default}.") from None


def as_sent(host: str) -> str:
    """A host as a browser sends it: лаб.рф is xn--80ab4a.xn--p1ai (RFC 5890), and an IPv6 address has brackets."""
    with suppress(ValueError):
        return f"[{ipaddress.IPv6Address(host)}]"
    dot = "." if host.startswith(".") else ""  # stands for every name under this one
    return dot + host.removeprefix(".").encode("idna").decode().lower()


def site_address() -> SplitResult:
    """LABUNCERT_URL as a browser sends it in ``Origin``, with which it is compared letter by letter."""
    stated = _stated("LABUNCERT_URL") or "http://127.0.0.1:8000"
    with suppress(ValueError):
        address = urlsplit(stated.rstrip("/"))
        if address.scheme in _USUAL_PORTS and address.hostname:
            port = "" if address.port in (None, _USUAL_PORTS[address.scheme]) else f":{address.port}"
            return address._replace(netloc=as_sent(address.hostname) + port)
    raise SystemExit(f"LABUNCERT_URL is “{stated}”, and must be an address such as https://uncertainty.example.org")


def further_hosts() -> list[str]:
    return [_host(entry) for entry in re.findall(r"[^\s,;]+", _stated("LABUNCERT_ALLOWED_HOSTS"))]


def _host(entry: str) -> str:
    """Django compares names alone, so an entry would never match with its scheme or its port."""
    with suppress(ValueError):
        return f"[{ipaddress.IPv6Address(entry)}]"
    with suppress(ValueError):
        if name := urlsplit(entry if "//" in entry else f"//{entry}").hostname:
            return as_sent(name)
    raise SystemExit(f"LABUNCERT_ALLOWED_HOSTS has “{entry}”, which is no name such as uncertainty.example.org")


def time_zone() -> str:
    name = _stated("LABUNCERT_TIME_ZONE") or "UTC"
    try:
        zoneinfo.ZoneInfo(name)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        raise SystemExit(
            f"LABUNCERT_TIME_ZONE is “{name}”, and must be the name of a time zone, such as {_likeliest_zone(name)}."
        ) from None
    return name


def _likeliest_zone(name: str) -> str:
    """Only a city's. Etc/GMT+3 looks like GMT+3, and is six hours from it."""
    zones = sorted(zone for zone in zoneinfo.available_timezones() if "/" in zone and not zone.startswith("Etc/"))
    by_city = {zone.rpartition("/")[2].lower(): zone for zone in zones}
    close = difflib.get_close_matches(name.rpartition("/")[2].lower(), by_city, 1, cutoff=0.75)
    return by_city[close[0]] if close else "Europe/Moscow"


def queue_url(folder: Path) -> str:
    """Unescaped, a semicolon in the path would part two brokers, and ``?`` and ``%`` would be read as in any URL."""
    return f"sqla+sqlite:///{quote(str(folder / 'queue.sqlite3'))}"
