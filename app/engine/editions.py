"""Which edition of a solver makes a result.

Some solvers choose among outcomes that the definitions leave equal. An *edition* is one way of
making those choices: within it, the same market and seed always give the same result. Whoever
changes a choice, or the release of the SAT library, gives that solver a number that none has had.
tests/released/test_editions.py fails until they do.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from app.engine.outcome import Result

EDITIONS = {"balanced": 1, "roth-peranson": 1, "most-placed": 1, "reversions": 1}
"""The solvers that have choices to make. That of `reversions` is which rule to cut short."""

SAT_RELEASE = "1.9.dev24"
"""The release of python-sat that belongs to this edition of `roth-peranson`."""

_strangers: ContextVar[set[str]] = ContextVar("strangers")


def installed_edition(result: Result) -> int:
    """The edition at hand of the solvers that make such a result: the latest of theirs."""
    solvers = result.algorithm, result.ties, None if result.reversions is None else "reversions"
    return max(EDITIONS.get(each or "", 1) for each in solvers)


def note_sat_search(release: str) -> None:
    if release != SAT_RELEASE:
        _strangers.get(set()).add(release)


@contextmanager
def other_sat_releases() -> Iterator[set[str]]:
    """Collects any release of python-sat, but the edition's own, that searches within the block."""
    token = _strangers.set(set())
    try:
        yield _strangers.get()
    finally:
        _strangers.reset(token)
