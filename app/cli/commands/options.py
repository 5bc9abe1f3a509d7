"""The arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from app.engine.outcome import Algorithm

MarketFile = Annotated[
    Path,
    Argument(metavar="MARKET", help="A JSON file, a workbook, or a folder or zip of CSV files."),
]
LayoutFile = Annotated[
    Path | None,
    Option(metavar="FILE", help="Says how to read MARKET's tables, in whole or in part."),
]
AcceptsAll = Annotated[
    bool,
    Option(
        "--accepts-all", help="Every hospital takes anybody: its list first, then by score."
    ),
]
ResultOrAlgorithm = Annotated[
    str, Argument(metavar="RESULT", help="A result's file, or an algorithm to solve with.")
]
AlgorithmName = Annotated[Algorithm, Option("--algorithm", "-a", help="How to match.")]
Seed = Annotated[
    int, Option(min=0, max=2**63 - 1, help="Decides the orders that roth-peranson tries.")
]
AsJson = Annotated[bool, Option("--json", help="Print all of it as JSON, and nothing else.")]
OutputFile = Annotated[
    Path | None,
    Option(
        "--output", "-o", metavar="FILE", help="Write all of it to a .json, .csv or .xlsx file."
    ),
]
