"""What ten times the data costs."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from uuid import UUID

from ..client import Client, get
from ..product import ADMIN, USER_OBJECT, Tenantry, me, names
from ..report import Figure, compared
from ..seeds import Seed
from ..seeds.platform import LARGE
from ..seeds.rows import row_id
from ..session import Session
from ..wrk import Load
from . import loads

ADMINISTRATION = f"/t/{LARGE}/api/v1/admin"
PAGES = 20
MOST_SLOWDOWN = 1.5


def ten_times_the_data(session: Session) -> Iterator[Figure]:
    """Two servers, one with ten times the tenants, users and events, are measured in turn.

    Both have as many active users. A start lasts until a token is first answered. Pages of 50
    are read 8 at a time, from places spread over the whole list. Ratios above one are slowdowns.
    """
    small, large = session.seeds.platform(), session.seeds.tenfold_platform()
    works: dict[str, Callable[[Client, Seed], Load]] = {
        "Checks": loads.checks,
        "Sign-ins": lambda server, seed: loads.sign_ins(server, LARGE, seed.size.active()),
        "Pages of users": _user_pages,
        "Pages of audit": _audit_pages,
    }
    with session.copy_of(small) as plain, session.copy_of(large) as tenfold:
        starts = partial(_start_ms, tenfold, large), partial(_start_ms, plain, small)
        slow, fast = session.rounds(*starts)
        yield compared("Start, tenfold data to plain", slow, fast, "≤", MOST_SLOWDOWN, "ms")
        with plain.serve() as first, tenfold.serve() as second:
            for name, work in works.items():
                fast, slow = session.rates(work(first, small), work(second, large))
                yield compared(f"{name}, plain data to tenfold", fast, slow, "≤", MOST_SLOWDOWN)


def _start_ms(tenantry: Tenantry, seed: Seed) -> float:
    ask = me(*seed.holders()[0])
    with tenantry.serve() as server:
        server.send(ask)
        return (time.monotonic() - server.started_at) * 1000


def _user_pages(server: Client, seed: Seed) -> Load:
    asks = [get(f"{ADMINISTRATION}/users", ADMIN, names(0))]
    for user in range(0, seed.size.users, seed.size.users // PAGES):
        after = UUID(bytes=row_id("user", user))
        asks.append(get(f"{ADMINISTRATION}/users?after={after}", ADMIN, names(user + 1)))
    return Load(server, asks, USER_OBJECT, connections=8)


def _audit_pages(server: Client, seed: Seed) -> Load:
    asks = [get(f"{ADMINISTRATION}/audit", ADMIN, USER_OBJECT)]
    step = seed.size.events // PAGES
    for seq in range(seed.size.events, step, -step):
        asks.append(get(f"{ADMINISTRATION}/audit?after={seq}", ADMIN, f'"seq":{seq - 1},'))
    return Load(server, asks, USER_OBJECT, connections=8)
