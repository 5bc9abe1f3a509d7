"""The entry point: it gathers the commands, and turns bad input into exit status 2.

The command modules import the engine inside each command, so that none pays for another's code.
"""

import gc
import os
import sys
from collections.abc import Callable, Sequence
from typing import Annotated

import typer

from app.cli import analyses, markets, matching, service
from app.cli.terminal import complain, show
from app.engine.errors import InputError

BAD_INPUT = 2
OFFLINE_COMMANDS: Sequence[Callable[..., None]] = (
    *matching.COMMANDS,
    *analyses.COMMANDS,
    *markets.COMMANDS,
)


def main() -> None:
    """Run the command line as the whole of this process."""
    if sys.argv[1:2] and sys.argv[1] in map(_name, OFFLINE_COMMANDS):
        # These build millions of objects with no cycle among them, and do no linear algebra.
        gc.disable()
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    status = run()
    gc.freeze()  # spares the collections that the interpreter makes as it exits
    sys.exit(status)


def run(arguments: Sequence[str] | None = None) -> int:
    """Run one command line, and give its exit status."""
    cli = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    cli.callback()(_couplematch)
    for command in (*service.COMMANDS, *OFFLINE_COMMANDS):
        cli.command(_name(command))(command)
    try:
        typer.main.get_command(cli).main(arguments, prog_name="couplematch")
    except InputError as error:
        complain("error", error.problems)
        return BAD_INPUT
    except SystemExit as stop:
        if not isinstance(stop.code, int | None):
            raise
        return stop.code or 0
    return 0


def _name(command: Callable[..., None]) -> str:
    return command.__name__.replace("_", "-")


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        show([f"couplematch {version('couplematch')}"])
        raise typer.Exit


def _couplematch(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Print the version."),
    ] = False,
) -> None:
    """A residency match with couples: serve one, or solve, audit and examine one offline."""
