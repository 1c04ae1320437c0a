"""People who keep signing in while something else goes on."""

import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from http.client import HTTPException
from itertools import cycle
from threading import Event

from .client import BenchError, Client
from .product import sign_in

PAUSE_SECONDS = 0.05
"""Without a pause, the hashes of two tenants would fill two cores. A stall can be this much
longer than the wait that it causes."""


@dataclass
class SignIns:
    waits_ms: list[float] = field(default_factory=list)
    failed: int = 0


@contextmanager
def signing_in(server: Client, tenant: str, users: range) -> Iterator[SignIns]:
    """The users sign in one after another until the block ends."""
    sign_ins = SignIns()
    stop = Event()

    def keep_on() -> None:
        for user in cycle(users):
            began = time.monotonic()
            try:
                server.send(sign_in(tenant, user))
            except (BenchError, HTTPException, OSError):
                sign_ins.failed += 1
            sign_ins.waits_ms.append((time.monotonic() - began) * 1000)
            if stop.wait(PAUSE_SECONDS):
                return

    with ThreadPoolExecutor(1) as background:
        running = background.submit(keep_on)
        try:
            yield sign_ins
        finally:
            stop.set()
        running.result()
