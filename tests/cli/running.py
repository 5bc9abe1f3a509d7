"""Run the command in this process, or as a process of its own."""

import json
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from io import BytesIO, TextIOWrapper
from pathlib import Path
from typing import NamedTuple

from app.cli.main import run
from tests.markets import CASES

ROOT = Path(__file__).parents[2]
LAST_SEAT = CASES / "couple-takes-last-seat.json"
LADDER = CASES / "three-step-ladder.json"
NONE_STABLE = CASES / "pairs-none-stable.json"


class Ran(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


class Stream(TextIOWrapper):
    def __init__(self, terminal, encoding):
        super().__init__(BytesIO(), encoding, "backslashreplace", newline="", write_through=True)
        self.terminal = terminal

    def isatty(self):
        return self.terminal

    def text(self):
        return self.buffer.getvalue().decode()


def couplematch(*arguments, terminal=False, encoding="utf-8"):
    out, err = Stream(terminal, encoding), Stream(terminal, encoding)
    with redirect_stdout(out), redirect_stderr(err):
        status = run([str(each) for each in arguments])
    return Ran(status, out.text(), err.text())


def process(*arguments, python=(), stdout=subprocess.PIPE):
    command = [sys.executable, *python, "-m", "app", *map(str, arguments)]
    done = subprocess.run(command, cwd=ROOT, stdout=stdout, stderr=subprocess.PIPE, text=True)
    return Ran(done.returncode, done.stdout, done.stderr)


def saved(path, document):
    path.write_text(json.dumps(document), encoding="utf-8")
    return path
