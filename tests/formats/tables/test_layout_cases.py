"""Markets as coordinators keep them. In `expected.json`, `asks` allows a refusal with that word."""

import json
import os
from pathlib import Path

import pytest

from app.engine.errors import InputError
from app.engine.solving import solve_and_audit
from app.formats.reading import read_market
from app.formats.tables.layout.text import parse_layout
from tests.formats.samples import meaning_of, texts

TESTS = Path(__file__).parents[2]
CASES = sorted(each.name for each in (TESTS / "layouts").iterdir())


def read_case(name, layout=None):
    expected = json.loads((TESTS / "layouts" / name / "expected.json").read_text())
    source = TESTS / "layouts" / name / expected["input"]
    said = layout and parse_layout(layout)
    return expected, lambda: read_market(source, accepts_all=bool(expected["flags"]), layout=said)


@pytest.mark.parametrize("name", CASES)
def test_each_layout_gives_its_market_or_the_refusal_that_it_allows(name):
    expected, read = read_case(name)
    if expected["asks"]:
        with pytest.raises(InputError, match=expected["asks"]):
            read()
        return
    reading = read()
    assert meaning_of(reading.market) == meaning_of(expected["market"])
    if reading.layout:
        again = read_case(name, reading.layout.text)[1]()
        assert (again.market, again.layout.text) == (reading.market, reading.layout.text)


@pytest.mark.parametrize(("name", "option"), [("answer-counter-as-id", 1), ("numbered-grid", 0)])
def test_the_lines_that_a_refusal_offers_settle_it(name, option):
    expected, read = read_case(name)
    with pytest.raises(InputError) as caught:
        read()
    [doubt] = caught.value.layout.doubts
    lines = doubt.options[option].lines
    assert all(f"`{line}`" in str(caught.value) for line in lines)
    market = read_case(name, "\n".join(lines))[1]().market
    assert meaning_of(market) == meaning_of(expected["market"])


def workbook(name):
    return read_market(TESTS / "workbooks" / f"{name}.xlsx")


def test_merged_cells_are_filled():
    assert workbook("merged-across").market.couples[0].ranking[0] == "north"
    rows = workbook("merged-down").market.couples[0].ranking
    assert rows[:2] == [("north", "south"), ("north", "east")]


@pytest.mark.parametrize("name", ["error-prefixed-xml", "error-attribute-order"])
def test_an_error_cell_is_found_however_it_is_spelt(name):
    with pytest.raises(InputError, match=r"'couple_rankings', row 2, column D.*#N/A"):
        workbook(name)


def test_an_id_is_read_with_the_zeros_that_its_cell_shows():
    assert workbook("padded-id").market.residents[3].id == "00412345"


@pytest.mark.parametrize(
    ("name", "named"), [("hidden-row", "row 2"), ("hidden-sheet", "sheet 'resident_rankings'")]
)
def test_what_is_hidden_is_read_and_named(name, named):
    reading = workbook(name)
    [warning] = [each for each in texts(reading.warnings) if "hidden" in each]
    assert named in warning
    assert reading.market.residents[0].ranking == ["north", "south"]


WPI_LAYOUT = (Path(__file__).parents[3] / "examples" / "wpi.layout").read_text(encoding="utf-8")


def test_wpis_three_files_are_matched_as_they_were_published():
    if not (public := os.environ.get("COUPLEMATCH_TEST_PUBLIC_MARKETS")):
        pytest.skip("COUPLEMATCH_TEST_PUBLIC_MARKETS is not set")
    folder = Path(public) / "wpi-2017-raw"
    with pytest.raises(InputError, match="best = highest"):
        read_market(folder)
    market = read_market(folder, layout=parse_layout(WPI_LAYOUT)).market
    assert (len(market.residents), sum(each.capacity for each in market.hospitals)) == (928, 928)
    assert market.residents[0].ranking == [
        {"tie": ["6", "20", "24", "37"]},
        {"tie": ["26", "29", "35", "36", "40", "41"]},
    ]
    result, _ = solve_and_audit(market, "resident-optimal", lottery="1")
    assert result.stable and 860 <= sum(map(bool, result.placements.values())) <= 885
