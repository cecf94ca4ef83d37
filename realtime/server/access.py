"""Who may ask: the checks of a request's host, origin and token."""

import ipaddress
import re
import secrets
import socket
from collections.abc import Iterable
from typing import TYPE_CHECKING
from urllib.parse import parse_qs

if TYPE_CHECKING:
    from websockets.http11 import Request

TOKEN_BYTES = 16

_AUTHORITY = r"(?:(?P<name>[a-z0-9_.-]{1,253})|\[(?P<ip>[0-9a-f:.]{2,45})\])(?::[0-9]{1,5})?"
_HOST = re.compile(_AUTHORITY)
_ORIGIN = re.compile(rf"(?P<scheme>[a-z][a-z0-9+.-]{{0,30}})://{_AUTHORITY}")
_DEFAULT_PORTS = {"http": ":80", "https": ":443"}
_SERVE_IT = "serve the page from localhost instead, as with 'python -m http.server -b 127.0.0.1'"


class Refusal(Exception):
    """A request that may not be answered. `str()` gives the cause and the remedy."""


def parse_origin(text: str) -> str:
    """An origin as a browser would send it. Raises ValueError."""
    origin = text.strip().lower().removesuffix("/")
    if origin in ("null", "*"):
        raise ValueError(f"{origin} would admit every website: name the site, or {_SERVE_IT}")
    match = _ORIGIN.fullmatch(origin)
    if match is None:
        raise ValueError(
            f"{text!r} is not an origin: write a scheme and a host, as in https://example.org"
        )
    return origin.removesuffix(_DEFAULT_PORTS.get(match["scheme"], ""))


class Access:
    """The rules for a server that was asked to listen on `host` and is bound to `address`."""

    def __init__(self, host: str, address: tuple[str, int], origins: Iterable[str]) -> None:
        self._origins = frozenset(origins)
        self._names = {host.lower()} if _address(host.strip("[]")) is None else set()
        # Cookies do not tell ports apart, so two daemons need two names.
        self._cookie_name = f"midispell-{address[1]}"
        self.token: str | None = None
        if not _is_loopback(address[0]):
            self.token = secrets.token_urlsafe(TOKEN_BYTES)
            machine = socket.gethostname().lower()
            self._names |= {machine, machine.partition(".")[0] + ".local"}

    def admit(self, request: "Request", reached_at: str) -> dict[str, str]:
        """The headers that go with the answer to a welcome request. Raises Refusal."""
        host = ", ".join(request.headers.get_all("Host")).lower()
        self._check_host(host, reached_at)
        headers = {}
        if "Origin" in request.headers:
            origin = ", ".join(request.headers.get_all("Origin")).lower()
            self._check_origin(origin, host)
            headers["Access-Control-Allow-Origin"] = origin
        if self.token is not None:
            self._check_token(request, self.token)
            # The page's scripts and styles have no token in their addresses.
            headers["Set-Cookie"] = f"{self._cookie_name}={self.token}; HttpOnly; SameSite=Strict"
        return headers

    def _check_host(self, host: str, reached_at: str) -> None:
        """A website can point a name of its own at this machine, and pass for our page."""
        name = _name_in(_HOST.fullmatch(host))
        if not (_is_loopback(name) or name in self._names or _same_address(name, reached_at)):
            raise Refusal(
                f"refused a request for the host {host[:80]!r}: use the URL that midispell printed"
            )

    def _check_origin(self, origin: str, host: str) -> None:
        if origin == "null" or origin.startswith("file:"):
            raise Refusal(
                f"refused the origin null, which a page on disk shares with any site: {_SERVE_IT}"
            )
        match = _ORIGIN.fullmatch(origin)
        if match is None:
            raise Refusal(f"refused the malformed origin {origin[:80]!r}")
        if not (origin in (f"http://{host}", *self._origins) or _is_loopback(_name_in(match))):
            raise Refusal(
                f"refused a page from {origin}: if you trust it, add --allow-origin {origin}"
            )

    def _check_token(self, request: "Request", token: str) -> None:
        offered = parse_qs(request.path.partition("?")[2]).get("token", [])
        for cookie in ";".join(request.headers.get_all("Cookie")).split(";"):
            name, _, value = cookie.strip().partition("=")
            if name == self._cookie_name:
                offered.append(value)
        if not any(text.isascii() and secrets.compare_digest(text, token) for text in offered):
            raise Refusal(
                "refused a request without the right token: "
                "use the whole URL that midispell printed, which is new at each start"
            )


def _name_in(match: re.Match[str] | None) -> str:
    return (match["name"] or match["ip"]) if match else ""


def _address(name: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        address = ipaddress.ip_address(name.partition("%")[0])
    except ValueError:
        return None
    return getattr(address, "ipv4_mapped", None) or address


def _same_address(name: str, other: str) -> bool:
    return _address(name) is not None and _address(name) == _address(other)


def _is_loopback(name: str) -> bool:
    address = _address(name)
    return name == "localhost" if address is None else address.is_loopback
