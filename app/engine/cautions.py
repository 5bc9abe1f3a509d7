"""What is valid in a market, and yet leaves people unmatched who would hardly expect it."""

from app.engine.errors import Problem, quote
from app.engine.market import Market

_NAMED = 20


def cautions(market: Market) -> list[Problem]:
    """The gravest first."""
    found = [Problem("", words)] if (words := silent_side(market)) else []
    listless = [each for each in market.couples if not each.ranking] if not found else []
    for couple in listless[:_NAMED]:
        message = (
            f"it has no list, so {' and '.join(map(quote, couple.members))} will go unmatched: "
            "a couple's own lists are not used; give it a list, or remove the couple"
        )
        found.append(Problem(f"couple {quote(couple.id)}", message, couple.id))
    if rest := listless[_NAMED:]:
        found.append(Problem("couples", f"{len(rest):,} more have no list, and will go unmatched"))
    return found


def silent_side(market: Market) -> str | None:
    """Words for a market in which one side ranks, and the other has no list at all."""
    hospitals = any(each.ranking or each.accepts_all for each in market.hospitals)
    residents = any(each.ranking for each in market.residents) or any(
        each.ranking for each in market.couples
    )
    if residents and not hospitals:
        return (
            "no hospital has a list, so nobody can be matched; if hospitals take anybody, by "
            "score or by lottery, use --accepts-all (in an import, accepts_all=true)"
        )
    if hospitals and market.residents and not residents:
        return (
            "no resident has a list, so nobody can be matched; residents must always rank, and "
            "--accepts-all spares only the hospitals"
        )
    return None
