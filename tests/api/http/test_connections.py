"""Requests as they come over the wire: offering another protocol, too long, broken or stalled."""

import asyncio
import json
import socket
import threading
from contextlib import contextmanager
from http.client import HTTPResponse

import pytest
import uvicorn
from starlette.requests import ClientDisconnect

from app.api.application import create_app
from app.api.http import arrival
from app.api.http.connections import MAX_HEAD_BYTES, Connection
from app.db.migrate import migrate
from app.runtime.settings import Settings
from tests.api.season import FUTURE
from tests.serving import ADMIN_TOKEN, Caller

H2C = {"Connection": "Upgrade, HTTP2-Settings", "Upgrade": "h2c", "HTTP2-Settings": "AAMAAABk"}
ANA = "residents/ana/ranking"


def head(method, path, headers=()):
    fields = {"Host": "localhost", "Authorization": f"Bearer {ADMIN_TOKEN}", **dict(headers)}
    lines = [f"{method} {path} HTTP/1.1", *(f"{name}: {value}" for name, value in fields.items())]
    return "\r\n".join([*lines, "", ""]).encode()


@contextmanager
def sending(port, data):
    with socket.create_connection(("127.0.0.1", port), timeout=20) as connection:
        connection.sendall(data)
        yield connection


def answer(connection):
    reply = HTTPResponse(connection)
    reply.begin()
    return reply.status, json.loads(reply.read())


def until_closed(connection):
    with connection.makefile("rb") as stream:
        return stream.read()


@pytest.fixture
def port(server):
    return server.http.base_url.port


@pytest.fixture(scope="module")
def hasty_port(tmp_path_factory):
    """A server in this process, for which a moment counts as a long silence."""
    url = f"sqlite:///{tmp_path_factory.mktemp('hasty') / 'match.db'}"
    app = create_app(Settings(database_url=url, admin_token=ADMIN_TOKEN))
    migrate(app.state.db)
    options = {"lifespan": "off", "ws": "none", "log_config": None, "timeout_keep_alive": 600}
    server = uvicorn.Server(uvicorn.Config(app, http=Connection, **options))
    with socket.create_server(("127.0.0.1", 0)) as listener, pytest.MonkeyPatch.context() as patch:
        patch.setattr(arrival, "SILENCE_SECONDS", 0.1)
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        yield listener.getsockname()[1]
        server.should_exit = True
        thread.join()
    app.state.db.close()


def test_a_publication_that_offers_another_protocol_keeps_its_times(admin):
    admin.post("close")
    times = {"status_at": FUTURE, "placements_at": FUTURE}
    admin.post(f"runs/{admin.run()}/publish", times, headers=H2C)
    admin.sign_in("resident", "ana").get("residents/ana/result", expect=409)


@pytest.mark.parametrize("offer", [H2C, {"Connection": "upgrade", "Upgrade": "websocket"}])
def test_a_body_beside_an_offer_arrives_however_it_is_sent(admin, offer):
    body = b'{"ranking": ["east"]' + b" " * 300_000 + b"}"
    for content in (body, iter([body[:9], body[9:]])):
        assert admin.call("PUT", ANA, content=content, headers=offer)["ranking"] == ["east"]
    assert admin.get(ANA, headers=offer)["version"] == 3


def test_a_body_in_the_same_packet_as_an_offer_arrives_and_so_does_the_next_request(admin, port):
    path, body = f"/v1/matches/{admin.match_id}/{ANA}", b'{"ranking": ["east"]}'
    save = head("PUT", path, H2C | {"Content-Length": len(body)}) + body
    with sending(port, save + head("GET", path, H2C | {"Connection": "upgrade, close"})) as both:
        assert until_closed(both).count(b"HTTP/1.1 200") == 2
    assert admin.get(ANA)["ranking"] == ["east"]


@pytest.mark.parametrize(
    ("headers", "lost"),
    [
        ({b"content-length": b"2"}, True),
        ({b"transfer-encoding": b"chunked", b"upgrade": b"h2c"}, True),
        ({b"transfer-encoding": b""}, True),
        ({b"transfer-encoding": b"chunked"}, False),
        ({b"content-length": b"0", b"upgrade": b"h2c"}, False),
        ({}, False),
    ],
)
def test_under_any_server_a_lost_body_is_not_taken_for_an_empty_one(headers, lost):
    async def nothing():
        return {"type": "http.request", "body": b""}

    receive = arrival.watched({"headers": list(headers.items())}, nothing)
    if lost:
        with pytest.raises(ClientDisconnect):
            asyncio.run(receive())
    else:
        assert asyncio.run(receive())["body"] == b""


def test_a_url_and_headers_are_taken_up_to_their_limit(port):
    with sending(port, head("GET", "/v1/me", {"X": "x" * (MAX_HEAD_BYTES - 200)})) as connection:
        assert answer(connection)[0] == 200
    for request in (
        head("GET", "/v1/me", {"X": "x" * MAX_HEAD_BYTES}),
        head("GET", "/v1/me", {"X": "x" * 2**21})[:-4],
        head("GET", "/v1/me", {f"X-{n}": "x" for n in range(10_000)}),
        head("GET", "/v1/me?" + "x" * MAX_HEAD_BYTES),
        head("POST", "/v1/matches", {"Transfer-Encoding": "chunked"}) + b"0\r\nX: " + b"x" * 2**20,
    ):
        with sending(port, request) as connection:
            status, problem = answer(connection)
            assert (status, problem["code"]) == (431, "headers-too-large")


def test_what_is_not_http_gets_a_problem_document_but_not_in_place_of_an_answer(port):
    broken = head("POST", "/v1/matches", {"Transfer-Encoding": "chunked"}) + b"oops\r\n"
    for request in (b"oops\r\n\r\n", broken):
        with sending(port, request) as connection:
            assert answer(connection)[1]["code"] == "bad-request"
    with sending(port, head("GET", "/v1/me") + b"oops\r\n\r\n") as connection:
        replies = until_closed(connection)
    assert replies.startswith(b"HTTP/1.1 200") and replies.count(b"HTTP/1.1") == 1


@pytest.mark.parametrize(
    ("sent", "statuses"),
    [
        (b"", []),
        (b"GET /healthz HTTP/1.1\r\nHo", [408]),
        (head("GET", "/healthz") + b"GET /hea", [200, 408]),
        (head("POST", "/v1/matches", {"Content-Length": 9}) + b"{", [408]),
        (head("POST", "/v1/matches", {"Transfer-Encoding": "chunked"}), [408]),
        (head("POST", "/v1/matches", {"Content-Length": 9, "Authorization": ""}), [401]),
    ],
    ids=["nothing", "head", "second head", "body", "chunks", "refused body"],
)
def test_a_request_that_falls_silent_is_ended(hasty_port, sent, statuses):
    with sending(hasty_port, sent) as connection:
        replies = until_closed(connection).split(b"HTTP/1.1 ")[1:]
    assert [int(each[:3]) for each in replies] == statuses


def test_a_pause_between_requests_is_not_silence(hasty_port):
    with sending(hasty_port, head("GET", "/healthz")) as connection:
        assert answer(connection)[0] == 200
        with sending(hasty_port, b"") as silent:
            until_closed(silent)
        connection.sendall(head("GET", "/healthz"))
        assert answer(connection)[0] == 200


def test_head_gives_the_status_and_headers_of_get_under_the_same_rule(server, untouched):
    ben = untouched.sign_in("resident", "ben")
    for caller in (untouched, ben, Caller(server, None, untouched.match_id)):
        for path in ("/", "/healthz", "/readyz", "/v1/me", ANA, "residents", "close", "/nowhere"):
            whole, headed = (caller.request(method, path) for method in ("GET", "HEAD"))
            assert (headed.status_code, headed.content) == (whole.status_code, b"")
            for name in ("content-length", "content-type", "etag"):
                assert headed.headers.get(name) == whole.headers.get(name)
