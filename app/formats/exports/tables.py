"""A market laid out as tables."""

from collections.abc import Iterable, Sequence

from app.engine.market import Hospital, Market, Resident, as_pair
from app.engine.rankings import flat, has_tie, ranked
from app.formats.exports.instructions import instructions
from app.formats.exports.writing import Cell, Table

_Rows = list[Sequence[Cell]]


def market_tables(market: Market) -> list[Table]:
    """The six tables. Any further column or table appears only if it is used.

    A roster's scores count only where a hospital accepts all, so otherwise they stand apart.
    """
    accepting = any(each.accepts_all for each in market.hospitals)
    hospitals: _Rows = [
        (h.id, h.name, h.capacity, h.location, "yes" if h.accepts_all else None, h.email)
        for h in market.hospitals
    ]
    residents: _Rows = [
        (r.id, r.name, r.size, _score(r) if accepting else None, r.email) for r in market.residents
    ]
    couples: _Rows = [(each.id, *each.members, each.name) for each in market.couples]
    couple_rows: _Rows = [
        (couple.id, rank, *as_pair(row))
        for couple in market.couples
        for rank, row in ranked(couple.ranking)
    ]
    return [
        _table("hospitals", "id name capacity", "location accepts_all email", hospitals),
        _table("residents", "id name size", "score email", residents),
        _table("couples", "id member_1 member_2", "name", couples),
        Table("hospital_rankings", ["hospital", "rank", "resident"], _ranks(market.hospitals)),
        Table("resident_rankings", ["resident", "rank", "hospital"], _ranks(market.residents)),
        Table("couple_rankings", ["couple", "rank", "hospital_1", "hospital_2"], couple_rows),
        *(each for each in _further_tables(market, accepting) if each.rows),
    ]


def _table(name: str, always: str, if_used: str, rows: _Rows) -> Table:
    columns = f"{always} {if_used}".split()
    kept = [
        at
        for at, column in enumerate(columns)
        if column in always.split() or any(row[at] is not None for row in rows)
    ]
    return Table(name, [columns[at] for at in kept], [[row[at] for at in kept] for row in rows])


def _score(resident: Resident) -> Cell:
    score = resident.score
    return int(score) if score is not None and score % 1 == 0 and abs(score) < 1e15 else score


def _ranks(owners: Iterable[Hospital | Resident]) -> _Rows:
    return [
        (each.id, rank, entry)
        for each in owners
        for rank, entry in (
            ranked(each.ranking) if has_tie(each.ranking) else enumerate(flat(each.ranking), 1)
        )
    ]


def _further_tables(market: Market, accepting: bool) -> list[Table]:
    supplemental: _Rows = [
        (resident.id, advanced, *row)
        for resident in market.residents
        for advanced, ranking in resident.supplemental.items()
        for row in [*ranked(ranking), *([] if ranking else [(None, None)])]
    ]
    reversions: _Rows = [
        (donor.id, rule.hospital, rule.seats)
        for donor in market.hospitals
        for rule in donor.reverts_to
    ]
    scores: _Rows = [(r.id, _score(r)) for r in market.residents if r.score is not None]
    return [
        Table("supplemental_rankings", ["resident", "advanced", "rank", "hospital"], supplemental),
        Table("reversions", ["from", "to", "seats"], reversions),
        Table("resident_scores", ["resident", "score"], [] if accepting else scores),
    ]


def template_tables(*, workbook: bool = False) -> list[Table]:
    """The six tables with their headers alone, to be filled in. A workbook has instructions."""
    tables = market_tables(Market(hospitals=[], residents=[]))
    tables[0].columns += ["location", "email"]
    tables[1].columns += ["email"]
    return [*tables, instructions()] if workbook else tables
