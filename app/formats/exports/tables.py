"""Markets, results and audits laid out as tables."""

from collections import Counter
from collections.abc import Iterable, Sequence

from app.engine.market import Hospital, Market, Resident, as_pair
from app.engine.outcome import Audit, Result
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


def placements_table(market: Market, result: Result) -> Table:
    """A row for each resident. `algorithm` tells an audit which notion of stability applies."""
    names: dict[str | None, str | None] = {each.id: each.name for each in market.hospitals}
    rows: list[Sequence[Cell]] = []
    for resident in market.residents:
        hospital = result.placements.get(resident.id)
        rows.append((resident.id, resident.name, hospital, names.get(hospital), result.algorithm))
    columns = ["resident", "resident_name", "hospital", "hospital_name", "algorithm"]
    table = Table("placements", columns, rows)
    if result.algorithm == "roth-peranson" and result.overcapacity:
        # Such a result is stable for the raised capacities, so its audit has to know them.
        table.columns.append("added_seats")
        table.rows = [(*row, result.overcapacity.get(str(row[2] or ""))) for row in rows]
    return table


def rosters_table(market: Market, result: Result) -> Table:
    """Each hospital's residents. They are in order of id, which cannot betray a couple."""
    placed: dict[str | None, list[Resident]] = {}
    for resident in sorted(market.residents, key=lambda each: each.id):
        placed.setdefault(result.placements.get(resident.id), []).append(resident)
    return Table(
        "rosters",
        ["hospital", "hospital_name", "resident", "resident_name"],
        [
            (hospital.id, hospital.name, resident.id, resident.name)
            for hospital in market.hospitals
            for resident in placed.get(hospital.id, ())
        ],
    )


def overcapacity_table(market: Market, result: Result) -> Table:
    """The overfilled hospitals."""
    return _seats_table("overcapacity", market, result, sign=1)


def unfilled_table(market: Market, result: Result) -> Table:
    """The hospitals with free seats."""
    return _seats_table("unfilled", market, result, sign=-1)


def _seats_table(name: str, market: Market, result: Result, *, sign: int) -> Table:
    load: Counter[str | None] = Counter()
    for resident in market.residents:
        load[result.placements.get(resident.id)] += resident.size
    return Table(
        name,
        ["hospital", "hospital_name", "capacity", "load", name],
        [
            (each.id, each.name, each.capacity, load[each.id], seats)
            for each in market.hospitals
            if (seats := sign * (load[each.id] - each.capacity)) > 0
        ],
    )


def blocking_pairs_table(audit: Audit) -> Table:
    """A row for each blocking pair. A single leaves the couple's columns empty."""
    return Table(
        "blocking_pairs",
        ["resident_1", "hospital_1", "resident_2", "hospital_2", "couple", "reason"],
        [
            (
                pair.residents[0],
                pair.hospitals[0],
                *((pair.residents[1], pair.hospitals[1]) if pair.residents[1:] else (None, None)),
                pair.couple,
                pair.reason,
            )
            for pair in audit.blocking_pairs
        ],
    )


def violations_table(audit: Audit) -> Table:
    """A row for each resident that a violation names, or one row if it names none."""
    return Table(
        "violations",
        ["kind", "resident", "hospital", "reason"],
        [
            (each.kind, resident, each.hospital, each.reason)
            for each in audit.violations
            for resident in each.residents or (None,)
        ],
    )
