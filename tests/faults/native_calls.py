"""A program that says the id of a process, which then stays in one SAT search for hours.

The search is the program's own or, given the argument `child`, that of a child process.
"""

import os
import signal
import sys

from pysat.examples.genhard import PHP
from pysat.solvers import Cadical195

from app.engine.solvers.paired.interrupts import search_interruptibly
from app.runtime import children


def search():
    with Cadical195(bootstrap_with=PHP(16).clauses) as solver:
        print(os.getpid(), flush=True)
        search_interruptibly(solver, [])


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.default_int_handler)
    if sys.argv[1:] == ["child"]:
        children._PRELOADED.clear()
        children.in_child(search)
    try:
        search()
    except KeyboardInterrupt:
        try:
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt:
            print("interrupted twice")
