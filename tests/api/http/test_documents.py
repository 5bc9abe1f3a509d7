"""Problem documents, the OpenAPI document and the page that shows it."""

import re

import pytest
from jsonschema_rs import Draft202012Validator

from tests.api.season import faults, operations
from tests.serving import ROOT, Caller


@pytest.fixture(scope="module")
def components(server):
    return server.http.get("/openapi.json").json()["components"]


def validate(components, name, value):
    schema = {"$ref": f"#/components/schemas/{name}", "components": components}
    Draft202012Validator(schema).validate(value)


@pytest.mark.parametrize(
    ("status", "method", "path", "body"),
    [
        (401, "GET", "/v1/me", None),
        (403, "GET", "export", None),
        (404, "GET", "residents/nobody", None),
        (404, "GET", "/v1/nowhere", None),
        (405, "DELETE", "close", None),
        (409, "GET", "residents/ana/result", None),
        (422, "POST", "runs", {"algorithm": "random"}),
    ],
)
def test_every_error_is_a_problem_document(
    server, untouched, components, status, method, path, body
):
    callers = {401: Caller(server, None), 403: untouched.sign_in("resident", "ana")}
    reply = callers.get(status, untouched).request(method, path, body, expect=status)
    problem = reply.json()
    assert reply.headers["content-type"] == "application/problem+json"
    validate(components, "ProblemDocument", problem)
    assert (problem["status"], problem["request_id"]) == (status, reply.headers["x-request-id"])
    assert problem["type"].endswith(problem["code"])


def test_a_wrong_method_is_told_all_the_right_ones(untouched):
    reply = untouched.request("POST", "residents/ana/ranking", {}, expect=405)
    assert reply.headers["allow"] == "GET, HEAD, PUT"


def test_every_fault_in_a_body_is_named_with_its_place(untouched):
    body = {"id": "", "members": ["ana", 7], "ranking": []}
    problem = untouched.post("couples", body, expect=422)
    assert [place for place, _ in faults(problem)] == ["id", "members[1]", "ranking"]


def test_json_is_read_whatever_type_it_is_sent_as(admin):
    headers = {"Content-Type": "application/x-www-form-urlencoded"}  # as curl -d sends it
    admin.post("residents", content=b'\xef\xbb\xbf{"id": "fay"}', headers=headers, expect=201)


def test_every_operation_takes_a_token_and_has_typed_replies(server):
    for name, operation in operations(server).items():
        assert operation["security"] == [{"token": []}]
        for status, reply in operation["responses"].items():
            assert status in ("204", "304") or reply["content"], name
            for media_type, content in reply.get("content", {}).items():
                if media_type.endswith("json"):
                    assert "#/components/schemas/" in str(content["schema"]), (name, status)


def test_the_main_replies_have_examples_and_every_example_fits_its_schema(components):
    schemas = components["schemas"]
    for name in ("Match", "RankList", "Run", "Result", "Audit", "Placement", "Roster", "Market"):
        assert schemas[name]["examples"]
    for name, schema in schemas.items():
        for example in schema.get("examples", ()):
            validate(components, name, example)
            assert example.keys() <= schema["properties"].keys(), name


def test_the_docs_page_loads_nothing_from_elsewhere(server):
    page = server.http.get("/docs").text
    assets = re.findall(r'(?:src|href)="([^"]+)"', page)
    assert len(assets) >= 2
    assert not re.search("https?://", page)
    assert all(re.match("/[^/]", each) and server.http.get(each).is_success for each in assets)


def test_no_other_origin_is_let_in_by_default(untouched):
    reply = untouched.request("GET", headers={"Origin": "https://match.example.org"})
    assert "access-control-allow-origin" not in reply.headers


def test_a_search_for_an_operation_id_finds_its_route(server):
    source = "".join(each.read_text() for each in (ROOT / "app/api/routes").rglob("*.py"))
    ids = [operation["operationId"] for operation in operations(server).values()]
    assert len(ids) > 50
    assert [id for id in ids if f"def {id}(" not in source and f'"{id}"' not in source] == []
