import pytest

from app.engine.errors import InputError
from app.formats.tables.single_list import read_list
from tests.formats.samples import texts, workbook

NAMED = ["north", "south", "east"]
NUMBERED = ["1", "2", "3", "00412345", "10500001"]


def read(text, known=NAMED, side="hospital", **options):
    return read_list(text.encode(), known=known, side=side, **options)


@pytest.mark.parametrize(
    "text",
    [
        "south\nnorth",
        "\ufeff south \r\n\r\nnorth,\r\n",
        "Programme\nsouth\nnorth\n",
        "1,south\n2,north\n",
        "5;north;North, General\n2.0;south;South, General\n",
        ",1,south\n,2,north\n",
        "Rank,ID,Name\n2,north,N\n1,south,S\n",
        "My list\n\nName\tProgram code\tChoice\nN\tnorth\t2\nS\tsouth\t1\n",
        "south,South General\nnorth,North General\n",
    ],
)
def test_each_usual_shape_gives_the_same_list(text):
    reading = read(text)
    assert (reading.ranking, reading.warnings) == (["south", "north"], [])


@pytest.mark.parametrize(
    ("text", "ranking"),
    [
        ("3\n1\n2\n", ["3", "1", "2"]),
        ("1,3\n2,1\n", ["3", "1"]),
        ("2,00412345,Ruiz\n1,10500001,Cole\n", ["10500001", "00412345"]),
        ("Rank,AAMC ID,Applicant Name\n1,412345,Ruiz\n", ["00412345"]),
        ("10500001,Cole\n00412345,Ruiz\n", ["10500001", "00412345"]),
    ],
)
def test_numeric_ids_are_told_from_ranks(text, ranking):
    assert read(text, NUMBERED, "resident").ranking == ranking


@pytest.mark.parametrize("text", ["My rank list\nsouth\n", "Dr Ruiz\nOrder,Where\n1,south\n"])
def test_a_title_is_skipped_with_a_warning(text):
    reading = read(text)
    assert reading.ranking == ["south"]
    assert "skipped as a title" in reading.warnings[0].message


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("suoth\nnorth\n", "list, row 1, column A: 'suoth' is an unknown hospital; did you mean"),
        ("1,suoth\n2,north\n", "list, row 1, column B: 'suoth' is an unknown"),
        ("south\nnorth\nSouth\n", "ranks 'south' twice, in rows 1 and 3"),
        ("1,south\nnorth\n", "row 2"),
        ("south,2\nnorth,1\n", "the second column could be ranks"),
        ("id,score\nsouth,2\nnorth,1\n", "disagree with the order"),
        ("south,north\n", "more than one column names hospitals"),
        ("\n", "the file is empty"),
    ],
)
def test_a_doubtful_list_is_refused(text, error):
    with pytest.raises(InputError) as caught:
        read(text)
    assert error in texts(caught.value.problems)[0]


@pytest.mark.parametrize(
    "text",
    [
        "north,north\nnorth,south\n,east\n",
        "3,999999999,east\n1,north,north\n2,north,south\n",
        "rank,hospital_1,hospital_2\n1,north,north\n2,north,south\n3,no match,east\n",
        "Partner 2 program;Partner 1 program\nnorth;north\nsouth;north\neast;\n",
    ],
)
def test_a_couples_list_has_a_column_for_each_partner(text):
    assert read(text, pairs=True).ranking == ["north", ("north", "south"), (None, "east")]


@pytest.mark.parametrize("text", ["south\nnorth\n", "2,north\n1,south\n", "hospital\nsouth\nnorth"])
def test_one_column_sends_a_couple_to_one_hospital(text):
    assert read(text, pairs=True).ranking == ["south", "north"]


@pytest.mark.parametrize("text", ["1,3\n2,1\n", "rank,hospital,theirs\n1,2,3\n"])
def test_a_couples_columns_are_not_guessed(text):
    with pytest.raises(InputError, match="hospital_1"):
        read(text, NUMBERED, pairs=True)


def test_a_workbook_may_have_one_sheet():
    sheet = [[2, 412345], [1, 3]]
    reading = read_list(workbook({"a": sheet}), known=NUMBERED, side="resident")
    assert reading.ranking == ["3", "00412345"]
    with pytest.raises(InputError, match="one sheet"):
        read_list(workbook({"a": sheet, "b": sheet}), known=NUMBERED, side="resident")


def test_names_serve_where_they_are_unambiguous():
    known = {"n": "North General", "s": "South", "s2": "South", "e": None}
    assert read("north general\ne\n", known).ranking == ["n", "e"]
    assert read("n,North General\ns,South\n", known).ranking == ["n", "s"]
    with pytest.raises(InputError, match="could be hospital 's' or 's2'"):
        read("South\n", known)


def test_equal_ranks_are_a_tie():
    assert read("2,east\n1,south\n1,north\n").ranking == [{"tie": ["south", "north"]}, "east"]


def test_a_hidden_sheet_of_options_is_passed_over():
    def options(sheet):
        sheet.write_column("A1", NAMED)
        sheet.hide()

    data = workbook({"mine": [["east"]], "options": options})
    assert read_list(data, known=NAMED, side="hospital").ranking == ["east"]
