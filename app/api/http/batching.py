"""Look-ups that arrive together share one query and one trip to a thread.

That trip and that query cost several times as much as the rest of a small request. Nothing is
remembered between batches: each is begun after its requests arrived, so no answer is stale.
"""

import asyncio
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import partial
from typing import Generic, TypeVar

from app.api.http.lanes import READ

K = TypeVar("K", bound=Hashable)
V = TypeVar("V")

MAX_BATCH = 500


class Batcher(Generic[K, V]):
    """`look_up` is blocking, and gives for each key a value or the exception to raise."""

    def __init__(self, look_up: Callable[[Sequence[K]], Mapping[K, V | Exception]]) -> None:
        self._look_up = look_up
        self._waiting: list[tuple[K, asyncio.Future[V]]] = []
        self._serving: asyncio.Task[None] | None = None

    async def get(self, key: K) -> V:
        answer: asyncio.Future[V] = asyncio.get_running_loop().create_future()
        self._waiting.append((key, answer))
        if self._serving is None or self._serving.done():
            self._serving = asyncio.create_task(self._serve())
        return await answer

    async def _serve(self) -> None:
        while batch := self._waiting[:MAX_BATCH]:
            del self._waiting[:MAX_BATCH]
            keys = [key for key, _ in batch]
            try:
                found = await READ.run(partial(self._look_up, keys))
                values = [found[key] for key in keys]
            except Exception as error:
                values = [error] * len(keys)
            for (_, answer), value in zip(batch, values, strict=True):
                if answer.cancelled():
                    continue
                if isinstance(value, Exception):
                    answer.set_exception(value)
                else:
                    answer.set_result(value)
