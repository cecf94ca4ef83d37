"""Which network adapter has the default route, by the system's routing table. Nothing is sent.

The source address of a UDP socket would tell less: a VPN's narrower routes decide that.
"""

import ctypes
import re
import socket
import struct
import subprocess
import sys
from pathlib import Path

LINUX_TABLE = Path("/proc/net/route")
BSD_COMMAND = ["/sbin/route", "-n", "get", "default"]
BSD_COMMAND_S = 2
_WINDOWS_ROW = struct.Struct("=II8xI16xI16x")  # Destination, mask, adapter, metric.

Route = tuple[int, int]  # Metric, adapter's index.


def default_adapter() -> int | None:
    """Its index, or None if there is none or the system does not say."""
    read = {"linux": _linux_routes, "win32": _windows_routes}.get(sys.platform, _bsd_routes)
    try:
        return min(read())[1]
    except (OSError, ValueError, subprocess.SubprocessError):
        return None


def _linux_routes() -> list[Route]:
    rows = [line.split() for line in LINUX_TABLE.read_text(encoding="utf-8").splitlines()[1:]]
    return [
        (int(metric), socket.if_nametoindex(name))
        for name, destination, _, _, _, _, metric, mask, *_ in rows
        if destination == mask == "00000000" and name != "*"  # A route to nowhere.
    ]


def _bsd_routes() -> list[Route]:
    answer = subprocess.run(BSD_COMMAND, capture_output=True, text=True, timeout=BSD_COMMAND_S)
    names = re.findall(r"interface: (\S+)", answer.stdout)
    return [(0, socket.if_nametoindex(name)) for name in names]


def _windows_routes() -> list[Route]:
    table = ctypes.create_string_buffer(1 << 20)  # A count, which a failure leaves at 0, then rows.
    if sys.platform == "win32":
        size = ctypes.c_ulong(len(table))
        ctypes.windll.iphlpapi.GetIpForwardTable(table, ctypes.byref(size), False)
    (count,) = struct.unpack_from("=I", table)
    rows = _WINDOWS_ROW.iter_unpack(table.raw[4 : 4 + count * _WINDOWS_ROW.size])
    return [(metric, index) for destination, mask, index, metric in rows if not destination | mask]
