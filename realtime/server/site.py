"""The page's files, and the headers that every answer over HTTP carries."""

import base64
import hashlib
import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from realtime.takes.packed import Packed

WEB = Path(__file__).parents[1] / "web"
PLAIN_TEXT = "text/plain; charset=utf-8"

# Not from `mimetypes`: the Windows registry often calls scripts plain text.
_MEDIA_TYPES = {
    ".css": "text/css; charset=utf-8",
    ".html": "text/html; charset=utf-8",
    ".js": "text/javascript; charset=utf-8",
    ".json": "application/json",
    ".png": "image/png",
    ".svg": "image/svg+xml",
    ".woff2": "font/woff2",
}
# Older Safaris need the feed's host spelled out, and a policy cannot name an IPv6 address.
_PLAIN_HOST = re.compile(r"[a-zA-Z0-9.-]+(:[0-9]+)?")
_INLINE_SCRIPT = re.compile(rb"<script[^>]*>(.*?)</script>", re.DOTALL)


class Document(NamedTuple):
    """The body of an answer, with what its headers must say about it."""

    body: Packed
    media_type: str = PLAIN_TEXT
    script_sources: Iterable[str] = ()

    @classmethod
    def of(
        cls, content: bytes, media_type: str = PLAIN_TEXT, script_sources: Iterable[str] = ()
    ) -> "Document":
        """Uncompressed, since names would wait while the daemon compressed it."""
        return cls(Packed([content], compress=False), media_type, script_sources)

    def headers(self, host: str) -> dict[str, str]:
        """Its type and length, and a policy under which a page loads nothing from elsewhere."""
        policy = (
            "default-src 'none'",
            " ".join(["script-src 'self'", *self.script_sources]),
            "style-src 'self'",
            "font-src 'self' data:",
            "img-src 'self' data:",
            "connect-src 'self'" + (f" ws://{host}" if _PLAIN_HOST.fullmatch(host) else ""),
            "base-uri 'none'",
            "form-action 'none'",
            "frame-ancestors 'none'",
        )
        return {
            "Content-Type": self.media_type,
            "Content-Length": str(self.body.length),
            "Content-Security-Policy": "; ".join(policy),
            "Cross-Origin-Resource-Policy": "same-origin",
            "X-Content-Type-Options": "nosniff",
            "Referrer-Policy": "no-referrer",
            "Cache-Control": "no-store",
            "Connection": "close",
        }


def read_site() -> dict[str, Document]:
    """Every file of the page, by its path in a URL. No request ever touches the disk."""
    site = {
        f"/{path.relative_to(WEB).as_posix()}": _document(path)
        for path in WEB.rglob("*")
        if path.is_file() and not path.name.startswith(".")
    }
    return site | {path.removesuffix("index.html"): site[path] for path in site}


def _document(path: Path) -> Document:
    content = path.read_bytes()
    scripts = _INLINE_SCRIPT.findall(content) if path.suffix == ".html" else []
    sources = [_script_hash(script) for script in scripts if script]
    # Verovio is WebAssembly. Only the worker or the example that loads it may compile any.
    if b"vendor/verovio-toolkit-wasm.js" in content:
        sources.append("'wasm-unsafe-eval'")
        if path.suffix == ".js":  # Safari 15 knows only the wider word. A worker has no page.
            sources.append("'unsafe-eval'")
    return Document.of(content, _MEDIA_TYPES.get(path.suffix, PLAIN_TEXT), sources)


def _script_hash(script: bytes) -> str:
    # A browser hashes the script after it has normalised the line ends.
    digest = hashlib.sha256(script.replace(b"\r\n", b"\n")).digest()
    return f"'sha256-{base64.b64encode(digest).decode()}'"
