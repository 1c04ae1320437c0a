"""The binary under test beside an earlier one."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from statistics import median, quantiles

from ..client import Client
from ..report import PER_SECOND, TIMES, Figure, amount
from ..seeds import Seed, Seeds
from ..session import Session
from ..wrk import Load
from . import erp, loads
from .throughput import CHECK, ME

STARTS = 3
"""Where a process happens to lie in memory shifts its rate for as long as it runs."""
ROUNDS_FACTOR = 2
LEAST_RATIO = 0.95

MakeLoad = Callable[[Client, Seed], Load]


def beside_baseline(session: Session) -> Iterator[Figure]:
    """The current user and checks beside the binary that --baseline names; nothing without it.

    The baseline seeds the data, and the binary under test upgrades a copy. Each round measures
    both, taking turns to go first. The ratio is the median of the rounds, with their quartiles.
    """
    if session.baseline is None:
        return

    folder = session.seeds.folder.with_name(f"{session.seeds.folder.name}-baseline")
    earlier = replace(session, seeds=Seeds(session.baseline, folder, session.scale.size))
    platform = earlier.seeds.platform()
    cases: list[tuple[str, Seed, MakeLoad]] = [
        (ME, platform, loads.me),
        (CHECK, platform, loads.checks),
        ("Check with unit and amount", earlier.seeds.erp(), erp.conditional_checks),
    ]
    for name, seed, make_load in cases:
        pairs = [pair for _ in range(STARTS) for pair in _pairs(session, earlier, seed, make_load)]
        yield _figure(f"{name}, to the baseline", pairs)


def _pairs(
    session: Session, earlier: Session, seed: Seed, make_load: MakeLoad
) -> Iterator[tuple[float, float]]:
    """Each round's rate of the binary under test, and of the baseline."""
    with (
        session.copy_of(seed) as new_data,
        earlier.copy_of(seed) as old_data,
        new_data.serve() as new_server,
        old_data.serve() as old_server,
    ):
        new_load = make_load(new_server, seed)
        old_load = make_load(old_server, seed)
        new_load.warm_up()
        old_load.warm_up()

        for turn in range(session.scale.rounds * ROUNDS_FACTOR):
            if turn % 2 == 0:
                new = session.rate_of(new_load)()
                old = session.rate_of(old_load)()
            else:
                old = session.rate_of(old_load)()
                new = session.rate_of(new_load)()
            yield new, old


def _figure(name: str, pairs: list[tuple[float, float]]) -> Figure:
    low, middle, high = quantiles(new / old for new, old in pairs)
    new_rate = amount(median(new for new, _ in pairs), PER_SECOND)
    old_rate = amount(median(old for _, old in pairs), PER_SECOND)
    return Figure(
        name,
        f"{new_rate} to {old_rate}",
        f"{middle:.2f}{TIMES} ({low:.2f} to {high:.2f})",
        f"≥ {LEAST_RATIO}{TIMES}",
        middle >= LEAST_RATIO,
    )
