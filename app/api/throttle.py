"""A limit on each participant's requests, kept by each process for itself."""

import threading
import time
from datetime import timedelta

from app.services.context import Caller
from app.services.errors import TooOftenError


class Throttle:
    """A leaky bucket: a participant may send a minute's allowance at once, and then at its pace."""

    def __init__(self, per_minute: int) -> None:
        self._per_minute = per_minute
        self._drained_at: dict[tuple[str | None, str], float] = {}
        self._swept_at = time.monotonic()
        self._lock = threading.Lock()

    def admit(self, caller: Caller) -> None:
        """Count a request, also one that is then refused for another reason."""
        if caller.role != "admin":
            with self._lock:
                self._count((caller.match_id, caller.actor), time.monotonic())

    def _count(self, key: tuple[str | None, str], moment: float) -> None:
        if moment - self._swept_at > 60:
            self._drained_at = {each: at for each, at in self._drained_at.items() if at > moment}
            self._swept_at = moment
        backlog = max(0, self._drained_at.get(key, 0) - moment) + 60 / self._per_minute
        if backlog > 60.001:
            message = f"A participant can make {self._per_minute} requests in a minute."
            raise TooOftenError("too-many-requests", message).after(timedelta(seconds=backlog - 60))
        self._drained_at[key] = moment + backlog
