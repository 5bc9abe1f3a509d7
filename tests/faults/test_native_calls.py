"""Signals and deaths while a native call holds the interpreter."""

import os
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from tests.cli.running import ROOT
from tests.serving import wait_for

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


def ticks(pid):
    """The processor time that a process has used, or None once it has ended."""
    with suppress(FileNotFoundError, ProcessLookupError):
        fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
        return None if fields[0] == "Z" else int(fields[11])
    return None


def wait_for_work(pid):
    start = ticks(pid)
    wait_for(lambda: ticks(pid) > start + 5)


@contextmanager
def searching(*arguments):
    command = [sys.executable, "-m", "tests.faults.native_calls", *arguments]
    with subprocess.Popen(
        command,
        cwd=ROOT,
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
    ) as program:
        try:
            searcher = int(program.stdout.readline())
            wait_for_work(searcher)
            yield program, searcher
        finally:
            with suppress(ProcessLookupError):
                os.killpg(program.pid, signal.SIGKILL)


def test_ctrl_c_in_a_search_is_a_keyboard_interrupt_and_so_is_the_next():
    with searching() as (program, searcher):
        os.kill(searcher, signal.SIGINT)
        assert program.communicate(timeout=30)[0] == "interrupted twice\n"


def test_a_child_searches_on_through_stop_signals_and_ends_with_its_parent():
    with searching("child") as (program, searcher):
        for each in (signal.SIGINT, signal.SIGTERM):
            os.kill(searcher, each)
            wait_for_work(searcher)
        program.kill()
        wait_for(lambda: ticks(searcher) is None)
