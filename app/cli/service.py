"""The commands that need a database."""

from collections.abc import Callable

COMMANDS: tuple[Callable[..., None], ...] = ()
