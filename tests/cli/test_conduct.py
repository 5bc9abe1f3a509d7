"""What every offline command owes its user, whatever it does."""

import os
import shutil
from importlib.metadata import version

import pytest

from app.cli.commands import application
from tests.cli.running import LAST_SEAT, NONE_STABLE, ROOT, couplematch, process, saved

UNRULY = "\x1b[2J\x9b[bold]Zo\u00eb[/]\n\u202e"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The working folder, with a market in `m.json`."""
    shutil.copy(LAST_SEAT, tmp_path / "m.json")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def one_resident(folder, name):
    residents = [{"id": "ana", "name": name}]
    return saved(folder / "one.json", {"hospitals": [], "residents": residents})


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("solve absent.json", "absent.json: there is no such file"),
        ("audit m.json absent.csv", "absent.csv: there is no such file"),
        ("audit m.json m.json", "placements"),
        ("verify absent.json", "no such file"),
        ("verify .", "cannot be read"),
        ("solve m.json -o absent/r.json", "folder does not exist"),
        ("solve m.json -o r.pdf", ".json, .csv or .xlsx"),
        pytest.param(f"solve m.json -o {'r' * 300}.json", "cannot be written", id="long name"),
        ("solve m.json --fractional -a balanced", "hospital-optimal or resident-optimal"),
        ("solve m.json --edge-capacities m.json", "only with --fractional"),
        ("solve m.json --fractional --edge-capacities m.json", "an array"),
        ("generate --scale 11", "at most 10"),
        ("generate --scale nan", "--scale"),
        ("generate --scale 1 --residents 5", "either"),
        ("generate --residents 4 --couples 3", "couples"),
        ("convert m.json m.csv", "a folder"),
        ("stats m.json best", "not one of hospital-optimal"),
        ("explain m.json zoe", "'zoe' is not a resident"),
        ("draft m.json ana", "'ana' is not a couple"),
        ("draft m.json ana zoe", "'zoe' is not a resident"),
        ("draft m.json ana ana", "twice"),
        ("what-if m.json", "give a change"),
        ("what-if m.json --capacity north", "north=3"),
        ("what-if m.json --capacity north=1 --capacity north=2", "two capacities"),
        ("what-if m.json --capacity east=1", "'east' is not a hospital"),
    ],
)
def test_bad_input_exits_2_and_says_what_is_wrong(folder, line, words):
    ran = couplematch(*line.split())
    assert (ran.status, ran.out) == (2, "")
    assert words in ran.err


@pytest.mark.parametrize(
    "line",
    [
        "solve m.json -o ./m.json",
        "solve m.json -o link.json",
        "solve tables -o tables/residents.csv",
        "solve tables -o tables/result.csv",
        "audit tables m.json -o m.json",
        "convert tables tables/../tables",
        "what-if m.json --capacity north=1 -o m.json",
        "draft m.json ben-cai -o m.json",
    ],
)
def test_an_input_is_never_overwritten(folder, line):
    couplematch("convert", "m.json", "tables")
    os.link("m.json", "link.json")
    before = {path: path.read_bytes() for path in folder.rglob("*.*")}
    ran = couplematch(*line.split())
    assert ran.status == 2
    assert "would change the input" in ran.err
    assert {path: path.read_bytes() for path in folder.rglob("*.*")} == before


def test_a_closed_pipe_exits_2_with_one_line():
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "wb") as pipe:
        ran = process("solve", LAST_SEAT, "--json", stdout=pipe)
    [line] = ran.err.splitlines()
    assert ran.status == 2
    assert line.startswith("error: standard output: it cannot be written")


def test_warnings_stay_out_of_the_json(folder):
    couplematch("convert", "m.json", "tables")
    (folder / "tables" / "notes.pdf").write_bytes(b"%PDF")
    ran = couplematch("solve", "tables", "--json")
    assert ran.json["stable"]
    assert ran.err.startswith("warning: notes.pdf")


def test_names_cannot_command_the_terminal(folder):
    out = couplematch("solve", one_resident(folder, UNRULY), terminal=True).out
    assert "\\x1b[2J\\x9b[bold]Zo\u00eb[/]\\n\\u202e" in out
    as_json = couplematch("explain", "one.json", "ana", "--json", terminal=True)
    assert as_json.json["name"] == UNRULY
    printed = out + as_json.out + couplematch("solve", UNRULY, terminal=True).err
    assert not set(printed) & set("\x1b\x9b\u202e")


def test_a_narrow_encoding_spoils_neither_a_summary_nor_json(folder):
    market = one_resident(folder, "Zo\u00eb")
    assert "Zo\\xeb" in couplematch("solve", market, encoding="ascii").out
    assert (
        couplematch("explain", market, "ana", "--json", encoding="ascii").json["name"] == "Zo\u00eb"
    )


def test_progress_shows_on_a_terminal_alone_and_is_wiped():
    err = couplematch("solve", NONE_STABLE, "-a", "roth-peranson", terminal=True).err
    assert "Solving with roth-peranson" in err
    assert err.endswith(" \r")
    assert couplematch("solve", NONE_STABLE, "-a", "roth-peranson").err == ""


@pytest.mark.parametrize("line", ["solve", "solve --fractional", "bounds", "audit nobody.json"])
def test_a_summary_of_a_large_market_is_short_and_says_how_to_get_the_rest(folder, line):
    couplematch("generate", "--residents", 400, "-o", "m.json")
    saved(folder / "nobody.json", {"placements": {}})
    command, *rest = line.split()
    out = couplematch(command, "m.json", *rest).out
    assert len(out.splitlines()) < 80
    assert "more; --json gives them all" in out


def test_a_terminal_gets_the_first_errors_and_a_file_gets_them_all(folder):
    residents = [{"id": str(number), "ranking": ["east"]} for number in range(130)]
    market = saved(folder / "bad.json", {"hospitals": [], "residents": residents})
    assert couplematch("solve", market).err.count("error:") == 130
    assert "and 30 more" in couplematch("solve", market, terminal=True).err


def test_the_version_is_the_distributions():
    assert couplematch("--version").out.split() == ["couplematch", version("couplematch")]


@pytest.mark.parametrize("name", application.OFFLINE)
def test_a_command_has_help_and_a_place_in_the_manual(name):
    assert couplematch(name, "--help").out.startswith(f"Usage: couplematch {name}")
    assert f"| `{name} " in (ROOT / "docs" / "command.md").read_text(encoding="utf-8")
