"""Input past a limit, or of no sense, gets a quick refusal; input that users bring does not."""

import json
import random
import socket
from urllib.parse import urlsplit

import pytest

from app.api.http.bodies import MAX_JSON_BYTES
from app.api.http.routing import MAX_PAGE_SIZE
from app.engine.validation import MAX_AMOUNT, MAX_ID_LENGTH, MAX_TEXT_LENGTH
from app.formats.limits import MAX_LIST_FILE_BYTES, MAX_UPLOAD_BYTES
from app.services.lists.reading import MAX_LIST_LENGTH
from tests.api.rules import ROUTES, fill
from tests.api.season import operations
from tests.serving import Admin

ANA = "residents/ana/ranking"
UNWRITABLE = ["a\0b", "a\ud800b"]


def send(caller, method, path, body):
    """JSON with escapes, which can hold what UTF-8 cannot."""
    return caller.request(method, path, content=json.dumps(body))


def spoiled(value, text):
    """Each way to put `text` in place of one value or key."""
    yield text
    if isinstance(value, list):
        for index, item in enumerate(value):
            yield from ([*value[:index], bad, *value[index + 1 :]] for bad in spoiled(item, text))
    elif isinstance(value, dict):
        yield {**value, text: 1}
        for key, item in value.items():
            yield from ({**value, key: bad} for bad in spoiled(item, text))


def test_complete_lists_in_a_400_by_400_market_are_ordinary(server):
    shuffle = random.Random(1).sample
    hospitals, residents = ([f"{kind}-{n:03}" for n in range(400)] for kind in ("place", "doctor"))
    data = {
        "hospitals": [
            {"id": h, "capacity": 1, "ranking": shuffle(residents, 400)} for h in hospitals
        ],
        "residents": [{"id": r, "ranking": shuffle(hospitals, 400)} for r in residents],
    }
    admin = Admin.of_new_match(server, data)
    doctor = admin.sign_in("resident", residents[0])
    doctor.put(f"residents/{residents[0]}/ranking", {"ranking": hospitals, "certify": True})
    placements = admin.get(f"runs/{admin.run()}/result")["placements"]
    assert sorted(placements.values()) == hospitals


@pytest.mark.parametrize("chunked", [False, True])
@pytest.mark.parametrize(
    ("method", "path", "limit"),
    [("PUT", ANA, MAX_JSON_BYTES), ("POST", f"{ANA}/upload", MAX_LIST_FILE_BYTES)],
)
def test_a_body_past_its_limit_is_413(untouched, method, path, limit, chunked):
    parts = [b" " * limit, b"1"]
    content = iter(parts) if chunked else b"".join(parts)
    assert untouched.call(method, path, content=content, expect=413)["code"] == "too-large"


def test_a_chunked_form_past_its_limit_is_413(untouched):
    opening = b'--b\r\nContent-Disposition: form-data; name="file"; filename="a.csv"\r\n\r\n'
    content = iter([opening, b" " * MAX_LIST_FILE_BYTES, b"\r\n--b--\r\n"])
    headers = {"Content-Type": "multipart/form-data; boundary=b"}
    untouched.post(f"{ANA}/upload", content=content, headers=headers, expect=413)


@pytest.mark.parametrize(("signed_in", "status"), [(True, b"413"), (False, b"401")])
def test_a_huge_upload_is_refused_before_any_of_it_is_sent(server, untouched, signed_in, status):
    address = urlsplit(server.url)
    head = (
        f"POST /v1/matches/{untouched.match_id}/import HTTP/1.1\r\nHost: {address.netloc}\r\n"
        f"Authorization: Bearer {untouched.token if signed_in else 'none'}\r\n"
        f"Content-Length: {MAX_UPLOAD_BYTES + 1}\r\n\r\n"
    )
    with socket.create_connection((address.hostname, address.port), timeout=90) as connection:
        connection.sendall(head.encode())
        assert connection.recv(4096).split()[1] == status


def test_ids_texts_and_numbers_are_taken_up_to_their_limits(admin):
    utmost = {"id": "北" * MAX_ID_LENGTH, "name": "é" * MAX_TEXT_LENGTH, "capacity": MAX_AMOUNT}
    for field, values in {
        "id": [utmost["id"] + "x", "", " x", "x\n", "..", 7, None],
        "name": [utmost["name"] + "x", 7],
        "capacity": [MAX_AMOUNT + 1, -1, 10**40, 1.5, float("nan"), float("inf"), True, "2", None],
    }.items():
        for value in values:
            reply = send(admin, "POST", "hospitals", utmost | {field: value})
            assert reply.status_code == 422, value
            assert [each["place"] for each in reply.json()["errors"]] == [field]
    admin.post("residents", {"id": "fay", "size": 0}, expect=422)
    admin.post("hospitals", utmost, expect=201)
    admin.put(f"hospitals/{utmost['id']}/ranking", {"ranking": ["ana", "dee"], "certify": True})
    for id in ("ana", "dee"):
        admin.patch(f"residents/{id}", {"size": MAX_AMOUNT})
        admin.put(f"residents/{id}/ranking", {"ranking": [utmost["id"]], "certify": True})
    admin.patch("residents/ana", {"size": MAX_AMOUNT - 1})
    admin.close_run_and_publish()
    assert admin.get(f"hospitals/{utmost['id']}/roster")["load"] == 2 * MAX_AMOUNT - 1


def test_a_list_past_its_length_is_refused_in_one_sentence(untouched):
    ranking = [str(number) for number in range(MAX_LIST_LENGTH + 1)]
    assert untouched.put(ANA, {"ranking": ranking}, expect=422)["error_count"] == 1


@pytest.mark.parametrize(
    "content",
    [b"", b"{", b"\xff\xfe\xfd", b"[" * 100_000, b'{"a":' * 500 + b"1" + b"}" * 500, b"9" * 5000],
    ids=["empty", "cut", "binary", "deep", "nested", "digits"],
)
def test_what_is_not_plain_json_is_refused(untouched, content):
    untouched.call("PUT", ANA, content=content, expect=422)
    for path in ("import", "audits"):
        assert untouched.request("POST", path, content=content).status_code in (413, 422)


def test_a_key_given_twice_is_refused_and_not_settled_by_its_order(untouched):
    content = b'{"ranking": ["east"], "certify": true, "ranking": []}'
    assert "ranking" in untouched.call("PUT", ANA, content=content, expect=422)["detail"]


@pytest.mark.parametrize(
    "query",
    ["limit=0", f"limit={MAX_PAGE_SIZE + 1}", "limit=x", "offset=-1", f"offset={2**63}", "q=%00"],
)
def test_a_page_past_its_limits_is_refused(untouched, query):
    untouched.get(f"residents?{query}", expect=422)


def test_no_body_can_hold_a_nul_or_half_a_surrogate_pair(server, untouched):
    schemas = server.http.get("/openapi.json").json()["components"]["schemas"]
    things = {"hospitals": "north", "residents": "ana", "couples": "ben-cai"}
    tried = 0
    for operation in operations(server).values():
        content = operation.get("requestBody", {}).get("content", {})
        if list(content) != ["application/json"]:
            continue
        schema = content["application/json"]["schema"]
        schema = schemas[schema.get("anyOf", [schema])[0]["$ref"].rpartition("/")[2]]
        example, path = schema["examples"][0], operation["path"]
        for text in UNWRITABLE:
            optional = (example | {name: text} for name in schema["properties"].keys() - example)
            for body in (*spoiled(example, text), *optional):
                url = fill(path, match=untouched.match_id, **things)
                assert send(untouched, operation["method"], url, body).status_code == 422, body
                tried += 1
    assert tried > 200


@pytest.mark.parametrize("text", UNWRITABLE, ids=ascii)
def test_no_file_can_hold_a_nul_or_half_a_surrogate_pair(untouched, text):
    for path, body in (
        ("import", {"hospitals": [{"id": text, "capacity": 1}], "residents": []}),
        ("import", {"hospitals": [], "residents": [{"id": "a", "name": text, text: 1}]}),
        ("import", {"hospitals": [{"id": "a", "capacity": 1, "location": text}], "residents": []}),
        ("audits", {"placements": {text: None, "ana": text}}),
        ("runs", {"what_if": {"capacities": {text: 1}, "withdrawn_residents": [text]}}),
    ):
        assert send(untouched, "POST", path, body).status_code == 422, body


def test_no_path_can_hold_a_nul(published):
    real = {"match": published.admin.match_id, "run": published.run[5:], "other": "x", "id": "x"}
    for method, path in ROUTES.values():
        for name in (name for name in real if f"{{{name}}}" in path):
            url = path.format(**real | {name: "a%00b"})
            assert published.admin.request(method, url).status_code == 404, url


@pytest.mark.parametrize("raw", [b"\xed\xa0\x80", b"\xff\xfe", b"\x85", b"x" * 5000], ids=len)
def test_odd_bytes_in_a_path_a_query_or_a_header_are_no_fault(untouched, raw):
    escaped = "".join(f"%{byte:02X}" for byte in raw)
    untouched.get(f"residents/{escaped}", expect=404)
    assert untouched.request("GET", f"residents?q={escaped}").status_code in (200, 422)
    untouched.get("/v1/me", headers={"Authorization": b"Bearer " + raw}, expect=401)
    untouched.get("/v1/me", headers={"X-Request-ID": raw, "Origin": raw})
    untouched.put(ANA, {"ranking": []}, headers={"If-Match": raw}, expect=412)
    unknown = {"what_if": {"withdrawn_residents": ["fay"]}}
    untouched.post("runs", unknown, headers={"Idempotency-Key": raw}, expect=422)


@pytest.mark.parametrize("path", ["import", "audits", f"{ANA}/upload"])
def test_any_bytes_in_an_upload_are_read_or_refused(published, untouched, path):
    generator, target = random.Random(path), f"{path}?dry_run=true"
    uploads = [{"content": generator.randbytes(200)}]
    for format in ("csv", "xlsx"):
        damaged = bytearray(published.admin.request("GET", f"export?format={format}").content)
        for _ in range(5):
            damaged[generator.randrange(len(damaged))] = generator.randrange(256)
        uploads.append({"content": bytes(damaged)})
    part = b'--b\r\nContent-Disposition: form-data; name="file"%s\r\n\r\neast\r\n--b--\r\n'
    for parameters, content in (
        ("", part % b""),
        ("; boundary=b", b"--b\r\n\xff"),
        ("; boundary=b", part % b""),
        ("; boundary=b", (part % b'; filename="a.csv"')[:-9]),
        ("; boundary=b; charset=none", part % b'; filename="\xff\x00/.."'),
        ("; boundary=b; charset=unicode_escape", part % b'; filename="\\ud800"'),
        ("; boundary=b", part % (b'; filename="' + "𠀀".encode() * 300 + b'"')),
    ):
        headers = {"Content-Type": f"multipart/form-data{parameters}"}
        uploads.append({"content": content, "headers": headers})
    for upload in uploads:
        assert untouched.request("POST", target, **upload).status_code in (200, 413, 422), upload
