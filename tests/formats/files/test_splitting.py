import csv
import io

from hypothesis import given, settings
from hypothesis import strategies as st

from app.engine.errors import InputError
from app.formats.files.splitting import Splitter

PIECES = [",", ",", "§", " ", '"', '"', "\n", "\r", "\r\n", "a", "é", "1234567", "12345678"]


def split(text, delimiter, size):
    splitter, rows = Splitter("file", delimiter, 0), []
    blocks = list(splitter.blocks(text[at : at + size] for at in range(0, len(text), size)))
    texts = ["", *splitter.texts()]
    for codes, lengths in blocks:
        cells = iter(codes.tolist())
        rows += [[texts[next(cells)].strip() for _ in range(length)] for length in lengths]
    return rows


@settings(max_examples=600)
@given(
    st.lists(st.sampled_from(PIECES), max_size=25).map("".join),
    st.sampled_from(",§ "),
    st.integers(1, 40),
)
def test_text_is_split_as_the_csv_module_splits_it(text, delimiter, size):
    lines = [*io.StringIO(text, newline=""), 'e"nd']
    *rows, last = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != " ")
    expected = (
        [[cell.strip() for cell in row or [""]] for row in rows] if last == lines[-1:] else None
    )
    try:
        assert split(text, delimiter, size) == expected
    except InputError as error:
        assert expected is None and f"row {len(rows) + 1}:" in str(error)
