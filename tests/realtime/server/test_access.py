"""Hosts, origins, the token and the page's headers. Foreign names occur only as header text."""

import base64
import hashlib
import re
import socket
from urllib.parse import urlsplit

import pytest
from websockets.exceptions import InvalidStatus

from realtime.server.site import WEB
from tests.support.daemon import Client, Daemon

PATHS = ["/", "/example.html", "/take.mid", "/take.tsv", "/take.musicxml", "/ws"]


@pytest.fixture(scope="module")
def local():
    with Daemon("--allow-origin", "HTTPS://Scores.example:443/") as daemon:
        yield daemon


@pytest.fixture(scope="module")
def exposed():
    with Daemon("--host", "0.0.0.0") as daemon:
        yield daemon


def refusal(url, **settings):
    with pytest.raises(InvalidStatus) as raised:
        Client(url, **settings)
    return raised.value.response


def test_by_default_it_listens_on_loopback_and_needs_no_token(local):
    assert local.printed == f"http://127.0.0.1:{local.port}/"


@pytest.mark.parametrize(
    "origin",
    [
        None,
        "http://localhost:5173",
        "https://localhost",
        "http://127.0.0.1:3000",
        "http://[::1]:8000",
        "https://scores.example",
    ],
)
def test_programs_and_loopback_and_allowed_pages_may_connect(local, origin):
    with local.connect(origin=origin) as client:
        assert client.hello["protocol"] == 1


@pytest.mark.parametrize(
    "origin",
    [
        "https://other.example",
        "http://scores.example",
        "https://scores.example:8443",
        "https://scores.example.other.example",
        "http://localhost.other.example",
        "http://127.0.0.1.other.example",
        "http://localhost@other.example",
        "http://other.example/localhost",
        "null",
        "",
    ],
)
def test_other_origins_are_refused_the_feed_and_the_take(local, origin):
    assert refusal(local.ws_url, origin=origin).status_code == 403
    assert local.get("/take.tsv", {"Origin": origin}).status == 403


def test_the_log_says_once_what_to_do_about_a_refused_page(local):
    for origin in ["https://twice.example", "https://twice.example", "null", "https://end.example"]:
        refusal(local.ws_url, origin=origin)
    local.wait_for_log("--allow-origin https://end.example")
    assert local.log.count("--allow-origin https://twice.example") == 1
    assert "serve the page from localhost" in local.log


def test_an_allowed_page_may_fetch_the_take(local):
    response = local.get("/take.tsv", {"Origin": "https://scores.example"})
    assert response.headers["Access-Control-Allow-Origin"] == "https://scores.example"


@pytest.mark.parametrize("path", PATHS)
@pytest.mark.parametrize(
    "host", ["other.example", "localhost.other.example:80", "scores.example", "192.0.2.7", "", "["]
)
def test_a_foreign_host_is_refused_everywhere(local, exposed, host, path):
    assert local.get(path, {"Host": host}).status == 403
    assert exposed.get(f"{path}?token={exposed.token}", {"Host": host}).status == 403


@pytest.mark.parametrize("host", ["localhost", "LOCALHOST:9000", "127.0.0.1:1", "[::1]:8765"])
def test_loopback_hosts_are_served_whatever_port_a_tunnel_has(local, host):
    assert local.get("/", {"Host": host}).status == 200


def test_beyond_loopback_the_url_has_a_real_address_and_a_token(exposed):
    assert urlsplit(exposed.printed).hostname != "0.0.0.0"
    assert len(exposed.token) >= 22
    assert exposed.token not in exposed.log
    with exposed.connect() as client:
        assert client.hello["type"] == "hello"


@pytest.mark.parametrize("path", PATHS)
@pytest.mark.parametrize("query", ["", "?token=", "?token=wrong", "?token=%C3%A9%FF"])
def test_beyond_loopback_everything_needs_the_token(exposed, path, query):
    response = exposed.get(path + query)
    assert response.status == 403
    assert "Set-Cookie" not in response.headers


def test_the_pages_own_files_load_by_its_cookie(exposed):
    cookie = exposed.get(f"/?theme=dark&token={exposed.token}").headers["Set-Cookie"]
    assert "HttpOnly; SameSite=Strict" in cookie
    sent = f"other=1; {cookie.partition(';')[0]}"
    assert exposed.get("/example.html", {"Cookie": sent}).status == 200
    assert exposed.get("/example.html", {"Cookie": sent + "x"}).status == 403


def test_the_page_may_connect_under_the_machines_name_but_no_other_page(exposed):
    host = f"{socket.gethostname().partition('.')[0]}.local:{exposed.port}"
    path = f"/take.tsv?token={exposed.token}"
    assert exposed.get(path, {"Host": host, "Origin": f"http://{host}"}).status == 200
    assert refusal(exposed.ws_url, origin="https://other.example").status_code == 403


def test_the_page_has_a_strict_policy(local):
    headers = local.get("/").headers
    assert headers["Content-Security-Policy"].startswith("default-src 'none'; script-src 'self';")
    assert "unsafe" not in headers["Content-Security-Policy"]
    assert headers["Referrer-Policy"] == "no-referrer"
    assert headers["X-Content-Type-Options"] == "nosniff"


def test_the_examples_script_is_allowed_by_its_hash(local):
    response = local.get("/example.html")
    script = re.search(rb"<script.*?>(.*)</script>", response.body, re.DOTALL)[1]
    digest = base64.b64encode(hashlib.sha256(script).digest()).decode()
    assert f"'sha256-{digest}'" in response.headers["Content-Security-Policy"]


def test_every_script_of_the_page_is_served_whole(local):
    scripts = list(WEB.rglob("*.js"))
    assert scripts
    for path in scripts:
        response = local.get(f"/{path.relative_to(WEB).as_posix()}")
        assert response.body == path.read_bytes()
        assert response.headers["Content-Type"].startswith("text/javascript")


@pytest.mark.parametrize("path", ["/../cli.py", "/%2e%2e/cli.py", "//index.html", "/web/", "/ws/"])
def test_nothing_else_is_served(local, path):
    assert local.get(path).status == 404


def test_only_reading_is_allowed(local):
    assert local.get("/", method="POST").status == 405
    head = local.get("/", method="HEAD")
    assert int(head.headers["Content-Length"]) == len(local.get("/").body)
