"""A limit on each participant's requests, kept by each process for itself."""

import math
import time

from app.services.context import Caller
from app.services.errors import TooOftenError


class Throttle:
    """A leaky bucket: a participant may send a minute's allowance at once, and then at its pace."""

    def __init__(self, per_minute: int) -> None:
        self._per_minute = per_minute
        self._drained_at: dict[tuple[str | None, str], float] = {}
        self._swept_at = time.monotonic()

    def admit(self, caller: Caller) -> None:
        if caller.role == "admin":
            return
        moment = time.monotonic()
        if moment - self._swept_at > 60:
            self._drained_at = {key: at for key, at in self._drained_at.items() if at > moment}
            self._swept_at = moment
        key = (caller.match_id, caller.actor)
        backlog = max(0, self._drained_at.get(key, 0) - moment) + 60 / self._per_minute
        if backlog > 60.001:
            message = f"A participant can make {self._per_minute} requests in a minute."
            refusal = TooOftenError("too-many-requests", message)
            refusal.retry_after = math.ceil(backlog - 60)
            raise refusal
        self._drained_at[key] = moment + backlog
