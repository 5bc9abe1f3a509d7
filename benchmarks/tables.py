"""The command on a national market that comes as tables."""

from collections.abc import Iterator

from benchmarks.measuring import Bench, Figure, at_most, floor, growth, solve


def spreadsheets(bench: Bench) -> Iterator[Figure]:
    base, archive, workbook = bench.side_by_side(
        floor(bench.market()), solve(bench.market(form="zip")), solve(bench.market(form="xlsx"))
    )
    yield at_most("solve, from a zip of CSV files", archive.seconds, base.seconds, 5)
    yield at_most("solve, from a workbook", workbook.seconds, base.seconds, 12)


def tenfold_tables(bench: Bench) -> Iterator[Figure]:
    one, ten = bench.side_by_side(
        solve(bench.market(form="zip")), solve(bench.market("--scale", "10", form="zip"))
    )
    yield from growth("ten times national as CSV", one, ten)
