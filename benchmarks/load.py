"""A load generator light enough that the server, not the client, sets the pace."""

import asyncio
import json
import time
from collections.abc import Awaitable, Callable, Iterable
from dataclasses import dataclass
from typing import TypeVar

T = TypeVar("T")

AT_ONCE = 100
MAX_SECONDS = 300


@dataclass(frozen=True)
class Line:
    """One kept-alive HTTP/1.1 connection to loopback."""

    reader: asyncio.StreamReader
    writer: asyncio.StreamWriter

    async def send(
        self, method: str, path: str, token: str, body: object = None
    ) -> tuple[int, bytes]:
        content = b"" if body is None else json.dumps(body).encode()
        head = (
            f"{method} {path} HTTP/1.1\r\nHost: 127.0.0.1\r\nAuthorization: Bearer {token}\r\n"
            f"Content-Type: application/json\r\nContent-Length: {len(content)}\r\n\r\n"
        )
        self.writer.write(head.encode() + content)
        reply = await self.reader.readuntil(b"\r\n\r\n")
        length = int(reply.partition(b"content-length: ")[2].partition(b"\r")[0])
        return int(reply[9:12]), await self.reader.readexactly(length)


async def visit_all(
    port: int,
    items: Iterable[T],
    visit: Callable[[Line, T], Awaitable[None]],
    at_once: int = AT_ONCE,
) -> float:
    """Visit each item once, `at_once` at a time, and give the seconds that it took."""
    remaining = iter(items)

    async def visitor() -> None:
        line = Line(*await asyncio.open_connection("127.0.0.1", port))
        try:
            for item in remaining:
                await visit(line, item)
        finally:
            line.writer.close()

    started = time.perf_counter()
    async with asyncio.timeout(MAX_SECONDS):
        await asyncio.gather(*(visitor() for _ in range(at_once)))
    return time.perf_counter() - started
