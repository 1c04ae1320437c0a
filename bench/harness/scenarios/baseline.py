"""The binary under test beside an earlier one."""

from collections.abc import Callable, Iterator

from ..client import Client
from ..report import Figure, compared
from ..rounds import Series
from ..seeds import Seed
from ..session import Session
from ..wrk import Load
from . import erp, loads
from .throughput import CHECK, CONDITIONAL_CHECK, ME

STARTS = 3
"""Where a process happens to lie in memory shifts its rate for as long as it runs."""
LEAST_RATIO = 0.95

MakeLoad = Callable[[Client, Seed], Load]


def beside_baseline(session: Session) -> Iterator[Figure]:
    """The current user and checks beside the binary that --baseline names; nothing without it.

    Each serves a copy of the same seed, and both are started three times.
    """
    if session.baseline is None:
        return

    platform = session.seeds.platform()
    cases: list[tuple[str, Seed, MakeLoad]] = [
        (ME, platform, loads.me),
        (CHECK, platform, loads.checks),
        (CONDITIONAL_CHECK, session.seeds.erp(), erp.conditional_checks),
    ]
    for name, seed, make_load in cases:
        new, old = _rates(session, seed, make_load)
        yield compared(f"{name}, to the baseline", new, old, "≥", LEAST_RATIO)


def _rates(session: Session, seed: Seed, make_load: MakeLoad) -> tuple[Series, Series]:
    """Of the binary under test, and of the baseline."""
    all_new: Series = []
    all_old: Series = []
    with session.copy_of(seed) as new_data, session.copy_of(seed, session.baseline) as old_data:
        for _ in range(STARTS):
            with new_data.serve() as new_server, old_data.serve() as old_server:
                new, old = session.rates(make_load(new_server, seed), make_load(old_server, seed))
            all_new += new
            all_old += old
    return all_new, all_old
