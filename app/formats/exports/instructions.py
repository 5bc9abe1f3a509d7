"""The first sheet of the blank workbook, with a worked example."""

from collections.abc import Sequence

from app.formats.exports.writing import Cell, Table

_STEPS = """\
1. List each programme in the sheet hospitals, with its number of seats as capacity.
2. List each applicant in the sheet residents. Leave size empty.
3. Give everybody an id of your own choice, such as a student number. The other sheets use it.
4. That is enough for a first import: people can then enter their own lists online.
5. If you have the lists, give each choice a row. Rank 1 is the best, and equal ranks are a tie.
6. Two applicants who are to be matched together go in couples, and their list in couple_rankings.
7. An email is needed only to send somebody their link. This sheet is never imported.

Do you have a spreadsheet or a form's answers already? Try importing that as it is.
"""

EXAMPLE: dict[str, list[Sequence[Cell]]] = {
    "hospitals": [
        ("id", "name", "capacity"),
        ("north", "North General", 2),
        ("south", "South Clinic", 1),
    ],
    "residents": [("id", "name"), ("ana", "Ana Ruiz"), ("ben", "Ben Cole"), ("cai", "Cai Wei")],
    "couples": [("id", "member_1", "member_2"), ("ben-cai", "ben", "cai")],
    "hospital_rankings": [
        ("hospital", "rank", "resident"),
        *(("north", rank, id) for rank, id in enumerate(("ben", "cai", "ana"), 1)),
        ("south", 1, "ana"),
    ],
    "resident_rankings": [
        ("resident", "rank", "hospital"),
        ("ana", 1, "north"),
        ("ana", 2, "south"),
    ],
    "couple_rankings": [
        ("couple", "rank", "hospital_1", "hospital_2"),
        ("ben-cai", 1, "north", "north"),
    ],
}
_OUTCOME = (
    "In this example North General takes Ben and Cai, whom it prefers, and Ana goes to South."
)


def instructions() -> Table:
    rows: list[Sequence[Cell]] = [(line,) for line in _STEPS.splitlines() if line]
    rows += [(), ("A worked example",)]
    for name, table in EXAMPLE.items():
        rows += [(), *((f"Sheet {name}" if row is table[0] else None, *row) for row in table)]
    return Table(
        "instructions", ["How to fill in this workbook", *[""] * 4], [*rows, (), (_OUTCOME,)]
    )
