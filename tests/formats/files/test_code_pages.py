import pytest

from app.formats.reading import read_market
from app.formats.tables.layout.text import parse_layout
from tests.formats.samples import TABLES, csv_zip


def saved(encoding, hospital, *names):
    rows = "".join(f"{id},{name}\n" for id, name in zip(["ana", "007", "cai"], names, strict=True))
    hospitals = TABLES["hospitals"].replace("Hôpital Nord", hospital).encode(encoding)
    return csv_zip(hospitals=hospitals, residents=f"id,name\n{rows}".encode(encoding))


@pytest.mark.parametrize("sign", ["North • Main", "•North", "North™", "North ± 2", "½ North"])
def test_a_sign_in_one_file_does_not_change_the_letters_of_another(read, sign):
    reading = read(saved("cp1252", sign, "José", "Muñoz", "Cai"))
    assert (reading.market.hospitals[0].name, reading.market.residents[1].name) == (sign, "Muñoz")
    assert "if 'Muñoz' is wrong (cp1250 gives 'Muńoz')" in reading.warnings[-1].message


def test_a_layout_names_the_encoding(read):
    path = read.save(saved("cp1250", "North", "Ana", "Ben", "Toruń"))
    reading = read_market(path, layout=parse_layout("encoding = cp1250"))
    assert (reading.market.residents[2].name, reading.warnings) == ("Toruń", [])
