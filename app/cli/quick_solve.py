"""The work of `solve`, and a way to reach it without Typer.

Typer loads pydantic to convert arguments, which takes longer than solving a regional market. So
the usual spellings are recognised here. Any other line, and every mistake, is left to Typer.
"""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from app.cli.printing.terminal import show, show_json
from app.engine.outcome import ALGORITHMS, DEFAULT_ALGORITHM, Algorithm


class Request(NamedTuple):
    market: Path
    algorithm: Algorithm
    seed: int
    as_json: bool
    output: Path | None = None
    layout: Path | None = None
    accepts_all: bool = False


def recognise(arguments: Sequence[str]) -> Request | None:
    """Read `solve MARKET [--algorithm A] [--seed N] [--json]`, in any order; or give None."""
    words = iter(arguments)
    if next(words, None) != "solve":
        return None
    market, algorithm, seed, as_json = None, DEFAULT_ALGORITHM, 0, False
    for word in words:
        if word == "--json":
            as_json = True
        elif word in ("--algorithm", "-a") and (value := next(words, "")) in ALGORITHMS:
            algorithm = value
        elif word == "--seed" and re.fullmatch("[0-9]{1,18}", value := next(words, "")):
            seed = int(value)
        elif market is None and word and not word.startswith("-"):
            market = Path(word)
        else:
            return None
    return Request(market, algorithm, seed, as_json) if market else None


def run(request: Request) -> int:
    """Solve and report, and give the exit status."""
    from app.cli.files.inputs import load_market, solved

    numbered = load_market(request.market, request.layout, request.accepts_all)
    result = solved(numbered, request.algorithm, request.seed)
    if request.output:
        from app.cli.files import output_tables, outputs

        outputs.write_report(
            request.output, result, lambda: output_tables.result_tables(numbered.market, result)
        )
    if request.as_json:
        show_json(result)
    else:
        from app.cli.printing import summaries

        show(summaries.of_result(numbered.market, result, written=request.output is not None))
    return 0 if result.stable else 1
