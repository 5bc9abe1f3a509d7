import struct
import tracemalloc
import zipfile

import pytest

from app.engine.errors import TooLargeError
from app.formats import limits
from app.formats.exports.writing import market_json
from app.formats.reading import read_market
from app.formats.tables.single_list import read_list
from tests.formats.samples import MARKET, TABLES, csv_zip, workbook, zipped


def with_declared_size(data, size):
    """A zip whose index gives its first file another size."""
    at = data.index(b"PK\1\2") + 24
    return data[:at] + struct.pack("<I", size) + data[at + 4 :]


def test_a_file_past_the_limit_is_refused_by_its_size_alone(tmp_path):
    with (path := tmp_path / "vast.json").open("wb") as file:
        file.truncate(limits.MAX_UPLOAD_BYTES + 1)
    with pytest.raises(TooLargeError, match="more than 512 MiB"):
        read_market(path)


def test_a_zip_that_declares_too_much_is_not_unpacked(read):
    [error] = read.errors(with_declared_size(csv_zip(), 2**31), TooLargeError)
    assert "unpacked, it is more than" in error


def test_a_zip_is_never_unpacked_past_what_it_declares(read):
    for data in (csv_zip(), workbook({"hospitals": [["id"]]})):
        assert "damaged" in read.errors(with_declared_size(data, 10))[0]


@pytest.mark.parametrize(("filling", "unit"), [(b"a", "characters"), (b"\n", "rows")])
def test_a_zip_bomb_is_refused_in_little_memory(read, filling, unit):
    data = csv_zip(hospitals=filling * 40 * limits.MIB)
    read(csv_zip())
    tracemalloc.start()
    try:
        [error] = read.errors(data, TooLargeError)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert unit in error
    assert peak < 10 * limits.MIB


def test_compression_that_cannot_be_bounded_is_refused(read):
    assert "unusual" in read.errors(zipped({"hospitals.csv": "id"}, zipfile.ZIP_BZIP2))[0]


@pytest.mark.parametrize("cell", ["XFD1048576", "CA1048576"])
def test_one_far_cell_cannot_exhaust_memory(read, cell):
    def hospitals(sheet):
        sheet.write("A1", "id")
        sheet.write(cell, "x")

    [error] = read.errors(workbook({"hospitals": hospitals}), TooLargeError)
    assert "stray cell" in error


@pytest.mark.parametrize(
    ("limit", "data"),
    [
        ("MAX_FILES", csv_zip()),
        ("MAX_COLUMNS", csv_zip()),
        ("MAX_ENTRIES", csv_zip()),
        ("MAX_CELLS", workbook({"hospitals": [["id", "name", "capacity"]]})),
        ("MAX_JSON_VALUES", market_json(MARKET)),
        ("MAX_JSON_CONTAINERS", market_json(MARKET)),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_each_count_has_a_limit(read, monkeypatch, limit, data):
    monkeypatch.setattr(limits, limit, 2)
    assert "more than 2 " in read.errors(data, TooLargeError)[0]


def test_a_list_has_a_smaller_limit():
    with pytest.raises(TooLargeError):
        read_list(b"a\n" * limits.MAX_LIST_FILE_BYTES, known=["a"], side="hospital")
    sparse = workbook({"list": lambda sheet: [sheet.write(at, "a") for at in ("A1", "T1000000")]})
    with pytest.raises(TooLargeError):
        read_list(sparse, known=["a"], side="hospital")


def test_reading_stops_after_too_many_errors_and_says_so(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_PROBLEMS", 5)
    errors = read.errors(csv_zip(resident_rankings="id,rank,hospital\n" + "ana,1,west\n" * 9))
    assert errors[5:] == ["reading stopped after 5 errors, and there are more"]


def test_warnings_of_one_kind_are_counted_past_the_first_few(read):
    rows = TABLES["resident_rankings"] + "cai,1,\n" * (limits.MAX_WARNINGS_OF_A_KIND + 7)
    warnings = read(csv_zip(resident_rankings=rows)).warnings
    assert warnings[-1].message == "and 7 more rows that name nobody"
