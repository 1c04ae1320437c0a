"""Refreshes a second, as the measure of writes in one tenant."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median

from ..client import Ask, Client, bearer, post, require
from ..product import me
from ..report import PER_SECOND, Figure, compared, noted
from ..rounds import Measure
from ..seeds.credentials import REFRESH, plant
from ..seeds.platform import LARGE
from ..session import Session
from ..wrk import CHAIN_SCRIPT, Load

USERS = range(64)
NEW_TOKEN = '"token":"'
NAME = "Refreshes in one tenant on PostgreSQL"


def refreshes(session: Session) -> Iterator[Figure]:
    """64 users of one tenant refresh on PostgreSQL with Redis, beside the --baseline binary.

    Each user sends the token from their last answer, so each answer is checked by its use too.
    """
    if session.baseline is None:
        with _refreshing(session, session.binary) as ours:
            [rates] = session.rounds(ours)
        yield noted(NAME, median(rates), PER_SECOND)
        return

    with (
        _refreshing(session, session.binary) as ours,
        _refreshing(session, session.baseline) as theirs,
    ):
        new, old = session.steady_rounds(ours, theirs)
    yield compared(f"{NAME}, to the baseline", new, old, "≥", 8)


@contextmanager
def _refreshing(session: Session, binary: Path) -> Iterator[Measure]:
    """A warm server's rate. A run ends with its tokens under way, so each gets new ones."""
    scale = session.scale
    runs = 1 + max(scale.rounds, scale.most_rounds)
    with session.copy_of(session.seeds.platform(), binary) as tenantry:
        trial, *tokens = plant(tenantry, LARGE, [USERS[0], *list(USERS) * runs], cookie=False)
        unused = iter(tokens)
        with session.on_postgres(tenantry) as server:

            def rate() -> float:
                asks = [_refresh(next(unused)) for _ in USERS]
                load = Load(server, asks, NEW_TOKEN, len(USERS), script=CHAIN_SCRIPT)
                return load.run(scale.slow_seconds).per_second

            _try_one(server, USERS[0], trial)
            rate()
            yield rate


def _refresh(token: str) -> Ask:
    return post(REFRESH, bearer(token), {}, NEW_TOKEN)


def _try_one(server: Client, user: int, old: str) -> None:
    new = server.send(_refresh(old)).json()["data"]["token"]
    server.send(me(user, bearer(new)))
    require(server.status_of(me(user, bearer(old))) == 401, "a refreshed token still works")
