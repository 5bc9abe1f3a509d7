import json

import pytest

from app.formats.documents.canonical import canonical_market
from app.formats.reading import read_market
from tests.cli.running import NONE_STABLE, couplematch, saved


def test_the_same_seed_generates_the_same_market():
    first, again, other = (
        couplematch("generate", "--scale", 0.001, "--seed", n) for n in (1, 1, 2)
    )
    assert first.out == again.out != other.out
    assert len(first.json["residents"]) == 47
    assert "synthetic" in first.err


def test_a_generated_market_has_the_counts_that_were_asked_for(tmp_path):
    counts = ["--residents", 30, "--hospitals", 6, "--seats", 25, "--couples", 4]
    assert couplematch("generate", *counts, "--paired", "-o", tmp_path / "market").out == ""
    market = read_market(tmp_path / "market").market
    assert [len(market.residents), len(market.hospitals), len(market.couples)] == [30, 6, 4]
    assert sum(each.capacity for each in market.hospitals) == 25
    assert "roth-peranson" in couplematch("solve", tmp_path / "market").err


@pytest.mark.parametrize("name", ["market.json", "market.xlsx", "market.zip", "market"])
def test_a_converted_market_is_the_same_market(tmp_path, name):
    assert couplematch("convert", NONE_STABLE, tmp_path / name).status == 0
    was, now = (read_market(each).market for each in (NONE_STABLE, tmp_path / name))
    assert canonical_market(now) == canonical_market(was)


def test_a_template_can_be_filled_in_and_is_then_not_overwritten(tmp_path):
    assert couplematch("template", tmp_path).status == 0
    rows = {
        "hospitals": "north,,1",
        "residents": "007",
        "hospital_rankings": "north,1,007",
        "resident_rankings": "007,1,north",
    }
    for table, row in rows.items():
        with (tmp_path / f"{table}.csv").open("a") as file:
            file.write(row)
    assert couplematch("template", tmp_path).status == 2
    assert couplematch("solve", tmp_path, "--json").json["placements"] == {"007": "north"}


def test_a_draft_comes_from_the_partners_own_lists(tmp_path):
    cities = {"x": "Leeds", "y": "Leeds", "z": "York"}
    document = {
        "hospitals": [{"id": each, "capacity": 1, "location": cities[each]} for each in cities],
        "residents": [{"id": "ben", "ranking": ["x"]}, {"id": "cai", "ranking": ["z", "y"]}],
        "couples": [{"id": "both", "members": ["ben", "cai"]}],
    }
    market = saved(tmp_path / "market.json", document)

    def ranking(*arguments):
        return couplematch("draft", market, *arguments, "--json").json["ranking"]

    assert ranking("both") == ranking("ben", "cai")
    assert ranking("both")[:2] == [["x", "z"], ["x", "y"]]
    assert ranking("both", "--same-location") == ranking("both")[1:]
    assert "(no match)" in couplematch("draft", market, "both", "-o", tmp_path / "rows.csv").out
    assert "both,1,x,z" in (tmp_path / "rows.csv").read_text(encoding="utf-8-sig")
    assert json.loads(market.read_bytes()) == document
