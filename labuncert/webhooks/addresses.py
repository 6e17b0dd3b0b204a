"""Where a message may go. A LIMS is on the laboratory's own network, so private addresses are allowed."""

import re
import socket
from contextlib import suppress
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network
from typing import NamedTuple
from urllib.parse import quote, urlsplit

from labuncert.messages import gettext_noop as _
from labuncert.messages import refusal

_PORTS = {"http": 80, "https": 443}
_CARRY_IPV4 = [ip_network("::ffff:0:0/96"), ip_network("64:ff9b::/96")]  # RFC 4291 2.5.5.2 and RFC 6052
# Most clouds serve a machine's credentials at a link-local address. Two do so at these.
_OF_CLOUDS = [ip_address("fd00:ec2::254"), ip_address("100.100.100.200")]


class Target(NamedTuple):
    is_secure: bool
    host: str  # in ASCII
    port: int
    path: str  # with the query


def is_barred(text: str) -> bool:
    """Of an IP address: it is link-local, or of no single host."""
    address = ip_address(text.partition("%")[0])
    if isinstance(address, IPv6Address) and any(address in network for network in _CARRY_IPV4):
        address = IPv4Address(address.packed[-4:])
    return address.is_link_local or address.is_multicast or address.is_unspecified or address in _OF_CLOUDS


def _as_ip_address(host: str) -> str | None:
    """A resolver also takes one number, or octal or hexadecimal ones, for an IPv4 address."""
    with suppress(ValueError):
        return str(ip_address(host))
    with suppress(OSError):
        return socket.inet_ntoa(socket.inet_aton(host))
    return None


def target_of(url: str) -> Target:
    """Refuses what can be no receiver's address. A host's name is resolved and checked at each attempt."""
    malformed = refusal(("url",), _("Give an address with http or https, such as https://lims.example.org/hook."))
    try:
        parts = urlsplit(url)
        host = (parts.hostname or "").encode("idna").decode()
        port = parts.port
    except ValueError:
        raise malformed from None
    if parts.scheme not in _PORTS or port == 0 or re.search(r"\s", url) or not re.fullmatch(r"[\w.:-]+", host):
        raise malformed
    if parts.username is not None:
        raise refusal(("url",), _("Leave the name and password out of the address. The signature shows who sends."))
    if (address := _as_ip_address(host)) and is_barred(address):
        text = _("%(host)s is a link-local or special address. Give the receiver's address on your network.")
        raise refusal(("url",), text, host=host)
    path = (parts.path or "/") + (f"?{parts.query}" if parts.query else "")
    return Target(parts.scheme == "https", host, port or _PORTS[parts.scheme], quote(path, "%/?:@!$&'()*+,;=[]"))


def without_query(url: str) -> str:
    """For the audit trail, as some receivers take a key of their own in the query."""
    return re.sub(r"\?.*", "?…", url)
