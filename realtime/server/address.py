"""The listening socket, and the addresses at which a browser finds it."""

import errno
import ipaddress
import socket
import sys
from typing import Any

from realtime.console import UsageError
from realtime.server.routes import default_adapter

BACKLOG = 512  # Every client may come back at the same moment.
LAST_PRIVILEGED_PORT = 1023
_ANOTHER_PORT = "choose another with --port (0 takes a free one)"
_OUR_OWN_TROUBLES = (errno.EBADF, errno.EMFILE, errno.ENFILE, errno.ENOBUFS, errno.ENOMEM)


class _Listening(socket.socket):
    def accept(self) -> tuple[socket.socket, Any]:
        """Systems have many errors for a peer that left first. asyncio passes over only one."""
        try:
            return super().accept()
        except OSError as error:
            if isinstance(error, BlockingIOError) or error.errno in _OUR_OWN_TROUBLES:
                raise
            raise ConnectionAbortedError from error


def listen(host: str, port: int) -> socket.socket:
    """Take a TCP port; connections wait there until the server runs. Raises UsageError."""
    hint = "give --host an address of this machine, or 0.0.0.0 for all"
    try:
        found = socket.getaddrinfo(host.strip("[]"), port, type=socket.SOCK_STREAM)
    except (socket.gaierror, UnicodeError):
        raise UsageError(f"{host!r} is not a known host: {hint}") from None
    family, *_, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
    both = address[0] == "::" and socket.has_dualstack_ipv6()
    try:
        bound = socket.create_server(address, family=family, backlog=BACKLOG, dualstack_ipv6=both)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            cause = f"port {port} is in use, perhaps by another midispell"
            raise UsageError(f"{cause}: stop that, or {_ANOTHER_PORT}") from None
        if isinstance(error, PermissionError):
            hint = _hint_for_forbidden(port)
        # Not `os.strerror`, which on Windows knows no errors of sockets.
        cause = str(error.strerror).partition(" (while")[0].lower()
        raise UsageError(f"cannot listen on {host} port {port} ({cause}): {hint}") from None
    return _Listening(family, socket.SOCK_STREAM, 0, bound.detach())


def _hint_for_forbidden(port: int) -> str:
    if sys.platform != "win32" and 0 < port <= LAST_PRIVILEGED_PORT:
        return f"choose a --port above {LAST_PRIVILEGED_PORT}"
    return f"the system or another program has reserved it, so {_ANOTHER_PORT}"


def origins_of(listening: socket.socket) -> list[str]:
    """Where the socket can be reached, as `http://address:port`, with the likeliest first."""
    host, port = listening.getsockname()[:2]
    hosts = _own_addresses() if ipaddress.ip_address(host).is_unspecified else [host]
    return [f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}" for host in hosts]


def _own_addresses() -> list[str]:
    import ifaddr

    adapters = {
        str(ip.ip): adapter.index
        for adapter in ifaddr.get_adapters()
        for ip in adapter.ips
        if ip.is_IPv4
    }
    default = default_adapter()

    def unlikeliness(host: str) -> tuple[bool, bool, bool, bool, str]:
        """Home routers hand out 192.168, but so do virtual machines: the route comes first."""
        address = ipaddress.ip_address(host)
        is_aside = default is None or adapters[host] != default
        is_foreign = not host.startswith("192.168.")
        return address.is_loopback, address.is_link_local, is_aside, is_foreign, host

    return sorted(adapters, key=unlikeliness) or ["127.0.0.1"]
