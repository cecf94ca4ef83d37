"""Taking a port, and choosing the address to print."""

import errno
import socket
import sys
from types import SimpleNamespace

import ifaddr
import pytest

from realtime.console import UsageError
from realtime.server import address, routes

ADAPTERS = {"lo": "127.0.0.1", "vboxnet0": "192.168.56.1", "wlan0": "10.0.0.7", "tun0": "10.8.0.2"}
INDEXES = {name: index for index, name in enumerate(ADAPTERS, 1)}
HEADINGS = "Iface Destination Gateway Flags RefCnt Use Metric Mask MTU Window IRTT"


@pytest.mark.parametrize(
    ("system", "port", "advice"),
    [
        ("linux", 80, "choose a --port above 1023"),
        ("linux", 8765, "reserved it, so choose another with --port"),
        ("win32", 80, "reserved it, so choose another with --port"),
        ("win32", 8765, "reserved it, so choose another with --port"),
    ],
)
def test_a_forbidden_port_gets_advice_that_fits(monkeypatch, system, port, advice):
    def forbid(*_):
        raise PermissionError(errno.EACCES, "Not allowed")

    monkeypatch.setattr(socket.socket, "bind", forbid)
    monkeypatch.setattr(address, "sys", SimpleNamespace(platform=system))
    with pytest.raises(UsageError, match=rf"port {port} \(not allowed\): .*{advice}"):
        address.listen("127.0.0.1", port)


@pytest.fixture
def printed(monkeypatch):
    """The addresses for `--host 0.0.0.0`, on a system with a virtual machine and a VPN."""
    adapters = [
        ifaddr.Adapter(name, name, [ifaddr.IP(host, 24, name)], INDEXES[name])
        for name, host in ADAPTERS.items()
    ]
    monkeypatch.setattr(ifaddr, "get_adapters", lambda: adapters)
    monkeypatch.setattr(socket, "if_nametoindex", INDEXES.__getitem__)

    def printed(system):
        monkeypatch.setattr(routes, "sys", SimpleNamespace(platform=system))
        return address.origins_of(SimpleNamespace(getsockname=lambda: ("0.0.0.0", 80)))

    return printed


def route(name, destination="00000000", mask="00000000", metric=0):
    return f"{name}\t{destination}\t00000000\t0003\t0\t0\t{metric}\t{mask}\t0\t0\t0"


@pytest.mark.parametrize(
    ("table", "first"),
    [
        ([route("vboxnet0", "0038A8C0", "00FFFFFF"), route("wlan0", metric=600)], "wlan0"),
        ([route("tun0", mask="00000080"), route("wlan0", metric=600)], "wlan0"),
        ([route("tun0", metric=1000), route("wlan0", metric=600), route("*")], "wlan0"),
        ([], "vboxnet0"),
        (["cut short"], "vboxnet0"),
    ],
)
def test_the_default_routes_address_comes_first(printed, monkeypatch, tmp_path, table, first):
    monkeypatch.setattr(routes, "LINUX_TABLE", tmp_path / "route")
    routes.LINUX_TABLE.write_text("\n".join([HEADINGS, *table]))
    origins = printed("linux")
    assert origins[0] == f"http://{ADAPTERS[first]}:80"
    assert sorted(origins) == sorted(f"http://{host}:80" for host in ADAPTERS.values())


def test_on_macos_the_route_command_tells_and_may_fail(printed, monkeypatch, tmp_path):
    answer = "destination: default\n    gateway: 10.0.0.1\n  interface: wlan0\n"
    monkeypatch.setattr(routes, "BSD_COMMAND", [sys.executable, "-c", f"print({answer!r})"])
    monkeypatch.setattr(routes, "BSD_COMMAND_S", 60)
    assert printed("darwin")[0] == "http://10.0.0.7:80"
    monkeypatch.setattr(routes, "BSD_COMMAND", [tmp_path / "missing"])
    assert printed("darwin")[0] == "http://192.168.56.1:80"
