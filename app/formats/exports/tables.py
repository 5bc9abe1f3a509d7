"""A market laid out as tables."""

from collections.abc import Iterable, Sequence

from app.engine.market import Hospital, Market, Resident, as_pair
from app.formats.exports.writing import Cell, Table


def market_tables(market: Market) -> list[Table]:
    """The six tables. A hospital's `location` and a couple's `name` appear only if used."""
    hospitals = Table(
        "hospitals",
        ["id", "name", "capacity", "location"],
        [(each.id, each.name, each.capacity, each.location) for each in market.hospitals],
    )
    residents = Table(
        "residents",
        ["id", "name", "size"],
        [(each.id, each.name, each.size) for each in market.residents],
    )
    couples = Table(
        "couples",
        ["id", "member_1", "member_2", "name"],
        [(each.id, *each.members, each.name) for each in market.couples],
    )
    couple_rows: list[Sequence[Cell]] = [
        (couple.id, rank, *as_pair(row))
        for couple in market.couples
        for rank, row in enumerate(couple.ranking, 1)
    ]
    return [
        _without_unused_last_column(hospitals),
        residents,
        _without_unused_last_column(couples),
        Table("hospital_rankings", ["hospital", "rank", "resident"], _ranks(market.hospitals)),
        Table("resident_rankings", ["resident", "rank", "hospital"], _ranks(market.residents)),
        Table("couple_rankings", ["couple", "rank", "hospital_1", "hospital_2"], couple_rows),
    ]


def _without_unused_last_column(table: Table) -> Table:
    if any(row[-1] is not None for row in table.rows):
        return table
    return Table(table.name, table.columns[:-1], [row[:-1] for row in table.rows])


def _ranks(owners: Iterable[Hospital | Resident]) -> list[Sequence[Cell]]:
    return [(each.id, rank, entry) for each in owners for rank, entry in enumerate(each.ranking, 1)]


def template_tables() -> list[Table]:
    """The six tables with their headers alone, to be filled in."""
    tables = market_tables(Market(hospitals=[], residents=[]))
    tables[0].columns.append("location")
    return tables
