"""How the processes of `serve` and `worker` begin and end."""

import multiprocessing.util
import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NoReturn

from app.services.scratch import claim_scratch, release_scratch


@contextmanager
def service_process() -> Iterator[None]:
    """The process exits at the end of the block, or on a signal that nothing in it handles."""
    # Or a child process would import from the working directory, and find a stranger's `app`.
    os.environ["PYTHONSAFEPATH"] = "1"
    claim_scratch()
    _on_stop_signal(_exit)
    try:
        yield
    except BaseException:
        # After multiprocessing has removed its own files, which it expects to find.
        multiprocessing.util.Finalize(None, release_scratch, exitpriority=-1_000)
        raise
    _exit()


def _on_stop_signal(action: Callable[[], object]) -> None:
    for each in (signal.SIGINT, signal.SIGTERM):
        signal.signal(each, lambda *_: action())


def stop_requests() -> threading.Event:
    """An event that SIGTERM or Ctrl-C sets. A further Ctrl-C exits at once."""
    requested = threading.Event()

    def request() -> None:
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        signal.signal(signal.SIGINT, lambda *_: _exit())
        requested.set()

    _on_stop_signal(request)
    return requested


def stop_with_parent() -> None:
    """If uvicorn's supervisor is killed, its processes stop too, and so free the port."""

    def watch(parent: multiprocessing.process.BaseProcess) -> None:
        parent.join()
        signal.raise_signal(signal.SIGTERM)

    if parent := multiprocessing.parent_process():
        threading.Thread(target=watch, args=(parent,), daemon=True).start()


def _exit() -> NoReturn:
    """The interpreter's own exit would wait for threads, and they for a database that is away.

    Whatever was acknowledged is committed, and child processes end with their parent.
    """
    release_scratch()
    os._exit(0)
