"""The page that a first start shows while it compiles.

It has a port of its own, so that whoever connects to the daemon's waits there until it is ready.
"""

import html
import secrets
import socketserver
import threading
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler

from realtime.server.access import TOKEN_BYTES

LINGER_S = 120.0  # A browser may put a hidden tab's reloading off for a minute.

_PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<meta name="color-scheme" content="light dark">
<meta http-equiv="refresh" content="{refresh}">
<link rel="icon" href="data:,">
<title>midispell is starting</title>
<body style="font: 1.2rem system-ui; text-align: center; margin: 30vh 1rem 0">
<h1>midispell</h1>
<p>The first start compiles the speller for this machine. Later starts are quick.</p>
<progress aria-label="Compiling" value="{share:.2f}" style="width: min(24rem, 100%)"></progress>
"""
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"


class WaitingPage(socketserver.ThreadingTCPServer):
    """Shows `share` at `url`, on this machine only, until it can lead to the real page."""

    daemon_threads = True

    def __init__(self) -> None:
        super().__init__(("127.0.0.1", 0), _Handler)
        self.share = 0.0
        self.target: str | None = None
        self.path = f"/{secrets.token_urlsafe(TOKEN_BYTES)}"  # The target may hold a token.
        self.url = f"http://127.0.0.1:{self.server_address[1]}{self.path}"
        threading.Thread(target=self._serve, daemon=True).start()

    def lead_to(self, url: str) -> None:
        self.share, self.target = 1.0, url
        end = threading.Timer(LINGER_S, self.shutdown)
        end.daemon = True
        end.start()

    def handle_error(self, request: object, client_address: object) -> None:
        """A tab that was closed is no news."""

    def _serve(self) -> None:
        with self:
            self.serve_forever()


class _Handler(BaseHTTPRequestHandler):
    server: WaitingPage
    timeout = 5

    def do_GET(self) -> None:
        page = self.server
        if not secrets.compare_digest(self.path.encode(), page.path.encode()):
            self.send_error(HTTPStatus.NOT_FOUND)
            return
        refresh = "1" if page.target is None else html.escape(f"0; url={page.target}")
        self.send_response(HTTPStatus.OK)
        self.send_header("Content-Type", "text/html; charset=utf-8")
        self.send_header("Content-Security-Policy", _POLICY)
        self.send_header("Cache-Control", "no-store")
        self.end_headers()
        self.wfile.write(_PAGE.format(refresh=refresh, share=page.share).encode())

    def log_message(self, format: str, *args: object) -> None:
        pass
