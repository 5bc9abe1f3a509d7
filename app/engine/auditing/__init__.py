"""Judge any placements against a market, by the definitions alone.

Nothing here is shared with a solver, so a solver's mistake cannot vouch for itself. The
definitions say nothing about placements that break the rules, and those are read like this:

- An unknown resident or hospital is bad input, not a fault of the outcome.
- A resident whom the placements leave out is unmatched, and the note counts such residents.
- Whoever is placed off their own list prefers every row of that list.
- Whoever is at a hospital that does not rank them stands below everybody that it ranks.
- The partners of a split couple each stand at their own position, and never in their own way.
"""

from collections.abc import Mapping

from app.engine.auditing.blocking import blocking_pairs
from app.engine.auditing.inputs import read_placements
from app.engine.auditing.seating import Seating, seat
from app.engine.auditing.violations import violations
from app.engine.auditing.words import counted
from app.engine.market import Market
from app.engine.numbering import Numbered, number
from app.engine.outcome import Audit, Stability

__all__ = ["audit"]


def audit(
    market: Market | Numbered,
    placements: Mapping[str, str | None],
    *,
    stability: Stability = "relaxed",
    added_seats: Mapping[str, int] | None = None,
) -> Audit:
    """Every blocking pair and violation in `placements`, each with its reason.

    Relaxed stability is Cseh and Dean's, with a couple at its lower partner's position.
    Classical stability is Kojima, Pathak and Roth's. `added_seats` raises capacities first.
    Findings are sorted by id and then by rank, whatever the order of the input.

    Raises InputError for an invalid market, an unknown id, a bad number of added seats, or a
    size other than 1 under classical stability.
    """
    numbered = number(market)
    hospital = read_placements(numbered, placements, stability, added_seats or {})
    added = {hospital: seats for hospital, seats in sorted((added_seats or {}).items()) if seats}
    seating = seat(numbered, hospital, stability, added)
    pairs, faults = blocking_pairs(seating), violations(seating)
    return Audit(
        stable=not pairs and not faults,
        blocking_pairs=pairs,
        violations=faults,
        stability=stability,
        added_seats=added,
        note=_note(seating, added, missing=len(numbered.resident_ids) - len(placements)),
    )


def _note(seating: Seating, added: Mapping[str, int], *, missing: int) -> str:
    if seating.relaxed:
        sentences = [
            "Judged by relaxed stability: a hospital may exceed its capacity only if it has a "
            "free seat without its lowest-ranked resident or couple."
        ]
    else:
        sentences = ["Judged by classical stability: no hospital may exceed its capacity."]
    if added:
        sentences.append(
            f"Capacities were first raised by {counted(sum(added.values()), 'added seat')} "
            f"at {counted(len(added), 'hospital')}."
        )
    rows = seating.market.couple_lists.items
    if seating.relaxed and (split := int((rows[:, 0] != rows[:, 1]).sum())):
        sentences.append(
            f"The couples' lists hold {counted(split, 'row')} that would split a couple. Such "
            "rows cannot block here: classical stability is the notion for these lists."
        )
    if missing:
        sentences.append(
            f"The placements leave out {counted(missing, 'resident')}, judged as unmatched."
        )
    return " ".join(sentences)
