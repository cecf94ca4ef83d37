"""The routes that give takes: `/take.mid`, `/takes.json`, `/takes/ID.musicxml` and their like."""

import re
from http import HTTPStatus
from urllib.parse import parse_qs, quote

import orjson

from realtime.engine.take import Entry
from realtime.server.library import Library
from realtime.server.site import Document
from realtime.server.worker import WorkerError
from realtime.takes.query import Query, read_query
from realtime.takes.store import NotFound, StoreError

_MEDIA_TYPES = {
    "mid": "audio/midi",
    "tsv": "text/tab-separated-values; charset=utf-8",
    "musicxml": "application/vnd.recordare.musicxml+xml",
}
_JSON = "application/json"
_FILES = "mid|tsv|musicxml"
ROUTE = re.compile(
    rf"/take\.(?P<present>{_FILES})|/takes\.json"
    rf"|/takes/(?P<id>[0-9a-z-]{{1,40}})\.(?P<ending>{_FILES}|json)"
)
_NOT_IN_A_FILE_NAME = re.compile(r'[<>:"/\\|?*%\u202a-\u202e\u2066-\u2069]|^[. ]+')


def is_small_download(route: re.Match[str], query: str) -> bool:
    """Whether it is a list or the score of one passage, and so of bounded size."""
    is_passage = route[0].endswith(".musicxml") and "passage" in parse_qs(query)
    return is_passage or route[0].endswith(".json")


async def download(
    library: Library, route: re.Match[str], query: str
) -> tuple[HTTPStatus, Document, dict[str, str]]:
    """The answer to a request whose path matched ROUTE, and its further headers."""
    take_id, ending = route["id"], route["present"] or route["ending"]
    try:
        chosen = read_query(query) if ending == "musicxml" else Query()
        if take_id and chosen.reading == "feed":
            raise ValueError("only /take.musicxml has reading=feed")
    except ValueError as error:
        return _refusal(HTTPStatus.BAD_REQUEST, error)
    try:
        if ending not in _MEDIA_TYPES:
            found = await (library.details(take_id) if take_id else library.listing())
            return HTTPStatus.OK, Document.of(orjson.dumps(found, Entry.fields), _JSON), {}
        title, file = await library.file(take_id, ending, chosen)
    except NotFound as error:
        return _refusal(HTTPStatus.NOT_FOUND, error)
    except (StoreError, WorkerError) as error:
        return _refusal(HTTPStatus.SERVICE_UNAVAILABLE, error)
    naming = f'attachment; filename="{take_id or "take"}.{ending}"'
    if take_id and title:
        naming += f"; filename*=UTF-8''{quote(_NOT_IN_A_FILE_NAME.sub('_', title[:60]))}.{ending}"
    return HTTPStatus.OK, Document(file, _MEDIA_TYPES[ending]), {"Content-Disposition": naming}


def _refusal(status: HTTPStatus, error: Exception) -> tuple[HTTPStatus, Document, dict[str, str]]:
    return status, Document.of(f"{error}\n".encode(errors="replace")), {}
