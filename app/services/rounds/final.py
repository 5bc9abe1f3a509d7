"""The final placements: every published round, with what was agreed after it."""

from collections.abc import Iterator
from typing import NamedTuple

from sqlalchemy import Connection, select

from app.db.records import MatchRecord
from app.db.tables import loads, placements
from app.formats.exports.writing import Cell, Table
from app.runtime.errors import ConflictError
from app.services.context import Context
from app.services.matches.chain import rounds_of
from app.services.publishing.settled import amendments, settled_places


class _Final(NamedTuple):
    """`how` is `matched`, `agreed`, `released` or `unmatched`."""

    resident: str
    resident_name: Cell
    hospital: Cell
    hospital_name: Cell
    round: int
    match: str
    how: str
    supplemental: Cell
    supplemental_name: Cell


def final_placements(context: Context) -> Table:
    """A row for each resident: from the round that placed them, or else from their last one."""
    final: dict[str, _Final] = {}
    with context.db.snapshot() as connection:
        rounds = rounds_of(connection, context.match_id)
        if all(each.run is None for each in rounds):
            raise ConflictError("not-published", "No results are published.")
        for number, match in enumerate(rounds, 1):
            for row in _rows(connection, match, number):
                if row.resident not in final or final[row.resident].hospital is None:
                    final[row.resident] = row
    width = None if any(row.supplemental for row in final.values()) else -2
    rows = [final[id][:width] for id in sorted(final)]
    return Table("final_placements", list(_Final._fields[:width]), list(rows))


def _rows(connection: Connection, match: MatchRecord, number: int) -> Iterator[_Final]:
    if (run := match.run) is None:
        return
    people, hospitals = (
        {row[0]: row[1] for row in connection.execute(select(id, table.c.name).filter_by(run=run))}
        for table, id in ((placements, placements.c.resident), (loads, loads.c.hospital))
    )
    agreed = {each.resident for each in amendments(connection, run)}
    for id, (hospital, first_year) in settled_places(connection, run).items():
        placed, unplaced = ("agreed", "released") if id in agreed else ("matched", "unmatched")
        how = placed if hospital else unplaced
        where, first = ((each, hospitals.get(each)) for each in (hospital, first_year))
        yield _Final(id, people[id], *where, number, match.id, how, *first)
