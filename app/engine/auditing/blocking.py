"""Blocking pairs: a row that a single or a couple prefers, and at which it would be taken."""

from collections.abc import Iterator

import numpy as np

from app.engine.auditing.seating import UNLISTED, Seating
from app.engine.auditing.words import (
    hospital_names,
    place_words,
    present_words,
    records,
    room_words,
)
from app.engine.errors import quote
from app.engine.numbering import NO_MATCH, Ints, Lists
from app.engine.outcome import BlockingPair

_Ranked = tuple[int, BlockingPair]


def blocking_pairs(seating: Seating) -> list[BlockingPair]:
    """By residents' ids, and then from the best row down."""
    found = [*_singles(seating), *_couples_together(seating)]
    if not seating.relaxed:
        found += _couples_apart(seating)
    found.sort(key=lambda each: (each[1].residents[0], each[0]))
    return [pair for _, pair in found]


def _preferred(lists: Lists, present_rank: Ints) -> tuple[Ints, Ints, Ints]:
    """The owner, rank and content of every row above its owner's present rank."""
    count = np.minimum(present_rank - 1, np.diff(lists.start))
    owner = np.repeat(np.arange(len(count)), count)
    offset = np.arange(len(owner)) - (count.cumsum() - count)[owner]
    return owner, offset + 1, lists.items[lists.start[owner] + offset]


def _singles(seating: Seating) -> Iterator[_Ranked]:
    """In either notion, those whom the hospital ranks higher must leave a seat free."""
    market = seating.market
    present_rank = np.where(seating.single, seating.own_rank, 1)
    resident, rank, hospital = _preferred(market.resident_lists, present_rank)
    line = seating.lines(hospital, resident)
    filled, capacity = seating.filled_above(hospital, line), seating.capacity[hospital]
    blocks = filled < capacity
    columns = resident, rank, hospital, seating.rank_at(hospital, line), filled, capacity
    last, quoted, present = None, "", ""
    for who, choice, where, *room in records(*(column[blocks] for column in columns)):
        name, wanted = market.resident_ids[who], market.hospital_ids[where]
        if who != last:
            now = hospital_names(market, [seating.hospital[who]])
            last, quoted, present = who, quote(name), present_words(now, present_rank[who])
        reason = (
            f"resident {quoted} prefers {quote(wanted)} (rank {choice}) to {present}; "
            + room_words(wanted, quoted, *room)
        )
        yield choice, BlockingPair([name], None, [wanted], reason)


def _couples_together(seating: Seating) -> Iterator[_Ranked]:
    """Others above the lower partner must leave one seat free (relaxed), or two (classical)."""
    market = seating.market
    couple, rank, row = _preferred(market.couple_lists, seating.couple_rank)
    together = row[:, 0] == row[:, 1]
    couple, rank, row = couple[together], rank[together], row[together]
    members, hospital = market.members[couple], row[:, 0]
    lines = seating.lines(row, members)
    line, lower = lines.max(axis=1), lines.argmax(axis=1)
    there = (seating.hospital[members] == row) & (seating.standing[members] < line[:, None])
    filled = seating.filled_above(hospital, line) - (market.size[members] * there).sum(axis=1)
    capacity = seating.capacity[hospital]
    blocks = (line != UNLISTED) & (filled + (1 if seating.relaxed else 2) <= capacity)
    columns = couple, rank, hospital, lower, seating.rank_at(hospital, line), filled, capacity
    for who, choice, where, side, *room in records(*(column[blocks] for column in columns)):
        wanted = market.hospital_ids[where]
        partner = f"the lower partner {quote(market.market.couples[who].members[side])}"
        why = room_words(wanted, partner, *room) + ", the couple aside"
        yield choice, _couple_pair(seating, who, choice, [wanted, wanted], why)


def _couples_apart(seating: Seating) -> Iterator[_Ranked]:
    """Each named hospital chooses among its present residents and the partner sent there."""
    market = seating.market
    couple, rank, row = _preferred(market.couple_lists, seating.couple_rank)
    apart = row[:, 0] != row[:, 1]
    couple, rank, row = couple[apart], rank[apart], row[apart]
    lines = seating.lines(row, market.members[couple])
    filled, capacity = seating.filled_above(row, lines), seating.capacity[row]
    blocks = ((row == NO_MATCH) | (filled < capacity)).all(axis=1)
    columns = couple, rank, row, seating.rank_at(row, lines), filled, capacity
    for who, choice, where, *rooms in records(*(column[blocks] for column in columns)):
        wanted = hospital_names(market, where)
        sides = zip(wanted, market.market.couples[who].members, *rooms, strict=True)
        why = "; ".join(
            room_words(hospital, quote(partner), *room)
            for hospital, partner, *room in sides
            if hospital is not None
        )
        yield choice, _couple_pair(seating, who, choice, wanted, why)


def _couple_pair(
    seating: Seating, number: int, rank: int, wanted: list[str | None], why: str
) -> BlockingPair:
    market = seating.market
    couple = market.market.couples[number]
    now = hospital_names(market, seating.hospital[market.members[number]].tolist())
    reason = (
        f"couple {quote(couple.id)} prefers {place_words(wanted)} (rank {rank}) to "
        f"{present_words(now, seating.couple_rank[number])}; {why}"
    )
    return BlockingPair(list(couple.members), couple.id, wanted, reason)
