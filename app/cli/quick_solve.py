"""The work of `solve`, and a way to reach it without Typer.

Typer loads pydantic to convert arguments, which takes longer than solving a regional market. So
the usual spellings are recognised here. Any other line, and every mistake, is left to Typer.
"""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from app.cli.printing.terminal import show, show_json
from app.engine.outcome import (
    ALGORITHMS,
    DEFAULT_ALGORITHM,
    DEFAULT_TIE_RULE,
    TIE_RULES,
    Algorithm,
    TieRule,
)


class Request(NamedTuple):
    market: Path
    algorithm: Algorithm
    seed: int
    as_json: bool
    output: Path | None = None
    layout: Path | None = None
    accepts_all: bool = False
    ties: TieRule = DEFAULT_TIE_RULE
    lottery: str | None = None


def recognise(arguments: Sequence[str]) -> Request | None:
    """Read `solve MARKET` with the options that write no file, in any order; or give None."""
    words = iter(arguments)
    if next(words, None) != "solve":
        return None
    market, request = None, Request(Path(), DEFAULT_ALGORITHM, 0, False)
    for word in words:
        if word == "--json":
            request = request._replace(as_json=True)
        elif word == "--accepts-all":
            request = request._replace(accepts_all=True)
        elif word in ("--algorithm", "-a") and (value := next(words, "")) in ALGORITHMS:
            request = request._replace(algorithm=value)
        elif word == "--ties" and (value := next(words, "")) in TIE_RULES:
            request = request._replace(ties=value)
        elif word == "--seed" and re.fullmatch("[0-9]{1,18}", value := next(words, "")):
            request = request._replace(seed=int(value))
        elif word == "--lottery" and (value := next(words, "")):
            request = request._replace(lottery=value)
        elif word == "--layout" and (value := next(words, "")):
            request = request._replace(layout=Path(value))
        elif market is None and word and not word.startswith("-"):
            market = Path(word)
        else:
            return None
    return request._replace(market=market) if market else None


def run(request: Request) -> int:
    """Solve and report, and give the exit status."""
    from app.cli.files.inputs import load_market, solved

    numbered = load_market(request.market, request.layout, request.accepts_all)
    result = solved(numbered, request.algorithm, request.seed, request.ties, request.lottery)
    if request.output:
        from app.cli.files import outputs
        from app.formats.exports.results import result_tables

        outputs.write_report(request.output, result, lambda: result_tables(numbered.market, result))
    if request.as_json:
        show_json(result)
    else:
        from app.cli.printing import summaries

        show(summaries.of_result(numbered.market, result, written=request.output is not None))
    return 0 if result.stable else 1
