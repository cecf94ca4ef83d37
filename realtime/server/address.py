"""The listening socket, and the addresses at which a browser finds it."""

import errno
import ipaddress
import os
import socket

from realtime.console import UsageError

BACKLOG = 512  # Every client may come back at the same moment.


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
        return socket.create_server(address, family=family, backlog=BACKLOG, dualstack_ipv6=both)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise UsageError(
                f"port {port} is in use, perhaps by another midispell: "
                "stop that, or choose another with --port (0 takes a free one)"
            ) from None
        if isinstance(error, PermissionError):
            hint = "choose a --port above 1023"
        cause = os.strerror(error.errno or errno.EINVAL).lower()
        raise UsageError(f"cannot listen on {host} port {port} ({cause}): {hint}") from None


def origins_of(listening: socket.socket) -> list[str]:
    """Where the socket can be reached, as `http://address:port`, with the likeliest first."""
    host, port = listening.getsockname()[:2]
    hosts = _own_addresses() if ipaddress.ip_address(host).is_unspecified else [host]
    return [f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}" for host in hosts]


def _own_addresses() -> list[str]:
    import ifaddr

    found = [ip.ip for adapter in ifaddr.get_adapters() for ip in adapter.ips if ip.is_IPv4]
    return sorted(set(map(str, found)), key=_unlikeliness) or ["127.0.0.1"]


def _unlikeliness(host: str) -> tuple[bool, bool, bool, str]:
    """Home routers hand out 192.168; containers and VPNs tend to take the other ranges."""
    address = ipaddress.ip_address(host)
    return address.is_loopback, address.is_link_local, not host.startswith("192.168."), host
