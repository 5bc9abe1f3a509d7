import msgspec
import pytest

from app.engine.errors import InputError
from app.engine.outcome import Result
from app.formats.exports.results import placements_table, rosters_table
from app.formats.exports.writing import csv_bytes, workbook_bytes, zip_bytes
from app.formats.placements import ResultFile, read_result
from tests.formats.samples import MARKET

PLACEMENTS = {"ana": None, "007": "south", "cai": "south"}
RESULT = Result("roth-peranson", PLACEMENTS, {"south": 1}, True)
TABLES = [rosters_table(MARKET, RESULT), placements_table(MARKET, RESULT)]


@pytest.mark.parametrize(
    "data",
    [
        msgspec.json.encode(RESULT),
        msgspec.json.encode(RESULT).decode().encode("utf-16"),
        csv_bytes(TABLES[1]),
        zip_bytes(TABLES),
        workbook_bytes(TABLES),
    ],
    ids=["json", "utf-16", "csv", "zip", "workbook"],
)
def test_an_export_carries_all_that_its_audit_needs(read, data):
    expected = ResultFile(PLACEMENTS, "roth-peranson", {"south": 1}, [])
    assert read_result(read.save(data), market=MARKET) == expected


@pytest.mark.parametrize(
    "text",
    [
        '{"placements": {"ana": null, "007": "south", "cai": "south"}, "by": [1]}',
        "Results\nProgramme;Applicant\nunmatched;ana\nSouth;7\nsouth;cai\n",
    ],
)
def test_placements_alone_are_enough(read, text):
    result = read_result(read.save(text), market=MARKET)
    assert (result.placements, result.algorithm, result.overcapacity) == (PLACEMENTS, None, {})


def test_an_unknown_id_is_left_for_the_audit(read):
    result = read_result(read.save("resident,hospital\nana,nroth\n"), market=MARKET)
    assert result.placements == {"ana": "nroth"}
    assert "did you mean 'north'?" in result.warnings[0].message


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ('{"ana": "north"}', "'placements'"),
        ('{"placements": {"ana": 3.5}}', "text or null"),
        ('{"placements": {"ana": "north", "ana": null}}', "given twice"),
        ('{"placements": {}, "algorithm": "roth"}', "the algorithm must be"),
        ('{"placements": {}, "algorithm": "roth-peranson", "overcapacity": {"a": -1}}', "seats"),
        ("resident,hospital\nana,north\nana,south\n", "placed twice, in rows 2 and 3"),
        ("resident,hospital,algorithm\nana,,balanced\ncai,,roth-peranson\n", "an earlier row"),
        ("ana,north\n", "there is no column 'resident'"),
    ],
)
def test_a_faulty_result_is_refused(read, text, error):
    with pytest.raises(InputError, match=error):
        read_result(read.save(text), market=MARKET)
