"""A small market as tables, and ways to save and read it."""

import io
import zipfile

import msgspec
import pytest
import xlsxwriter

from app.engine.errors import InputError
from app.engine.market import Couple, Hospital, Market, Resident
from app.engine.rankings import shortest_ranking
from app.formats.reading import read_market

MARKET = Market(
    hospitals=[
        Hospital(id="north", name="Hôpital Nord", capacity=2, ranking=["ana", "007", "cai"]),
        Hospital(id="south", name="South, General", capacity=1, ranking=["cai", "ana"]),
    ],
    residents=[
        Resident(id="ana", name="Ana Muñoz", ranking=["south", "north"]),
        Resident(id="007", name="Ben", ranking=["north"]),
        Resident(id="cai"),
    ],
    couples=[
        Couple(
            id="bc", members=("007", "cai"), ranking=["north", ("north", "south"), ("north", None)]
        )
    ],
)
TABLES = {
    "hospitals": 'id,name,capacity\nnorth,Hôpital Nord,2\nsouth,"South, General",1\n',
    "residents": "id,name,size\nana,Ana Muñoz,1\n007,Ben,1\ncai,,1\n",
    "couples": "id,member_1,member_2\nbc,007,cai\n",
    "hospital_rankings": "hospital,rank,resident\n"
    "north,1,ana\nnorth,2,007\nnorth,3,cai\nsouth,1,cai\nsouth,2,ana\n",
    "resident_rankings": "resident,rank,hospital\nana,1,south\nana,2,north\n007,1,north\n",
    "couple_rankings": "couple,rank,hospital_1,hospital_2\n"
    "bc,1,north,north\nbc,2,north,south\nbc,3,north,\n",
}


def zipped(files, method=zipfile.ZIP_DEFLATED):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return packed.getvalue()


def csv_zip(**changes):
    """The market's tables, some replaced, added or (for None) left out."""
    tables = TABLES | changes
    return zipped({f"{name}.csv": text for name, text in tables.items() if text is not None})


def workbook(sheets):
    """Each sheet is rows of values, or a function that writes on it."""
    packed = io.BytesIO()
    options = {"in_memory": True, "default_date_format": "d-mmm"}
    with xlsxwriter.Workbook(packed, options) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            if callable(rows):
                rows(sheet)
            else:
                for line, row in enumerate(rows):
                    sheet.write_row(line, 0, row)
    return packed.getvalue()


class Reader:
    """Reads bytes as an upload arrives: in a file whose name says nothing."""

    def __init__(self, folder):
        self.path = folder / "tmp-upload"

    def save(self, data):
        self.path.write_bytes(data.encode() if isinstance(data, str) else data)
        return self.path

    def __call__(self, data):
        return read_market(self.save(data), name="upload")

    def errors(self, data, kind=InputError):
        with pytest.raises(kind) as caught:
            self(data)
        assert self.path.name not in str(caught.value)
        return texts(caught.value.problems)


def texts(problems):
    return [str(problem) for problem in problems]


def meaning_of(market):
    """All that bears on a match: no names, addresses, couples' ids, or order within a tie."""
    market = msgspec.convert(market, Market) if isinstance(market, dict) else market
    return (
        {h.id: (h.capacity, h.accepts_all, shortest_ranking(h.ranking)) for h in market.hospitals},
        {r.id: (r.size, r.score, shortest_ranking(r.ranking)) for r in market.residents},
        {c.members: shortest_ranking(c.ranking) for c in market.couples},
    )
