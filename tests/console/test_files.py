import re

from app.api.console import FOLDER

SCRIPTS = sorted(FOLDER.rglob("*.js"))


def test_the_page_allows_no_inline_code_no_markup_from_strings_and_no_framing(server):
    reply = server.http.get("/")
    policy = dict(
        each.split(" ", 1) for each in reply.headers["content-security-policy"].split("; ")
    )
    assert reply.headers["content-type"] == "text/html; charset=utf-8"
    assert policy["default-src"] == policy["frame-ancestors"] == policy["trusted-types"] == "'none'"
    assert policy["require-trusted-types-for"] == "'script'"
    assert set(policy.values()) == {"'none'", "'self'", "'script'"}


def test_every_asset_of_the_page_is_named_relatively_and_served_with_its_type(server):
    types = {"css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}
    assets = re.findall(r'(?:href|src)="([^"]+)"', server.http.get("/").text)
    assert {asset.rpartition(".")[2] for asset in assets} == set(types)
    for asset in assets:
        assert asset.startswith("console/")
        served = server.http.get(f"/{asset}").headers["content-type"]
        assert served.startswith(types[asset.rpartition(".")[2]])


def test_scripts_arrive_whole_whether_compressed_or_not(server):
    for script in SCRIPTS:
        path = f"/console/{script.relative_to(FOLDER).as_posix()}"
        for encoding in ("gzip", "identity"):
            reply = server.http.get(path, headers={"Accept-Encoding": encoding})
            assert reply.headers.get("content-encoding", "identity") == encoding
            assert reply.content == script.read_bytes()


def test_a_cached_file_is_revalidated(server):
    first = server.http.get("/console/main.js")
    assert first.headers["cache-control"] == "no-cache"
    asking = {"If-None-Match": first.headers["etag"]}
    assert server.http.get("/console/main.js", headers=asking).status_code == 304
    assert server.http.get("/console/core/api.js", headers=asking).status_code == 200


def test_other_paths_and_methods_get_the_problems_of_the_api(server):
    for method, path, status in (
        ("GET", "/nothing", 404),
        ("GET", "/console/nothing.js", 404),
        ("POST", "/console/nothing.js", 404),
        ("GET", "/console/..%2Fapi%2Fconsole.py", 404),
        ("POST", "/", 405),
        ("PUT", "/console/main.js", 405),
        ("DELETE", "/v1/me", 405),
    ):
        reply = server.http.request(method, path)
        assert (path, reply.status_code) == (path, status)
        assert reply.headers["content-type"] == "application/problem+json"


def test_the_console_is_not_in_the_openapi_document(server):
    paths = server.http.get("/openapi.json").json()["paths"]
    assert [path for path in paths if path == "/" or path.startswith("/console")] == []
