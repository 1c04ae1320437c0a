"""Waiting times and memory under pressure. Memory is the resident set that Linux reports."""

import time
from collections.abc import Iterator
from statistics import fmean, median

from ..client import require
from ..crowd import ask_every_second
from ..report import PER_SECOND, Figure, bounded, noted
from ..session import Session
from . import loads

STORM_CONNECTIONS = 64
STORM_SECONDS = 3
CROWD_SECONDS = 9
EARLY_SECONDS = 3
IDLE_SECONDS = 15
"""The allocator returns what a start has freed only after some ten seconds."""
MOST_IDLE_MIB = 35


def idle(session: Session) -> Iterator[Figure]:
    """Memory of a server that has nothing to do, on seeded data and after the very first start.

    The first start finds an empty directory, so it migrates, makes keys and hashes the admin's
    password. Both are read 3 and 15 s after they are ready.
    """
    with (
        session.copy_of(session.seeds.platform()) as seeded,
        session.empty() as empty,
        seeded.serve() as restarted,
        empty.serve() as first,
    ):
        servers = {"Memory, idle": restarted, "Memory, idle after the very first start": first}
        time.sleep(EARLY_SECONDS)
        early = {name: server.resident_mib() for name, server in servers.items()}
        time.sleep(IDLE_SECONDS - EARLY_SECONDS)
        for name, server in servers.items():
            yield bounded(name, server.resident_mib(), "≤", MOST_IDLE_MIB, "MiB")
            yield noted("Of that, allocated", server.allocated_mib(), "MiB")
            yield noted(f"The same server after only {EARLY_SECONDS} s", early[name], "MiB")


def storm(session: Session) -> Iterator[Figure]:
    """Token checks at full speed while another tenant signs in, 64 at a time."""
    seed = session.seeds.platform()
    with session.copy_of(seed) as tenantry, tenantry.serve() as server:
        checks = loads.me(server, seed)
        checks.warm_up()
        with loads.other_tenant_sign_ins(server, STORM_CONNECTIONS).meanwhile() as sign_ins:
            [p99] = session.rounds(lambda: checks.run(session.scale.seconds).p99_ms)
        require(sign_ins.answers > 0, "the storm signed nobody in")
        yield bounded("Token checks during a storm of sign-ins, p99", median(p99), "<", 50, "ms")
        yield noted("Sign-ins of that storm", sign_ins.per_second, PER_SECOND)
        name = f"Memory, peak with {seed.size.active_users:,} active users and the storm"
        yield bounded(name, server.peak_mib(), "≤", 150, "MiB")


def connected(session: Session) -> Iterator[Figure]:
    """Every active user keeps a connection and asks who they are once a second.

    The caches are warm. Each answer must name its own user, and its time counts from when the
    request was due. A second pass adds the storm, for the peak of memory with both.
    """
    seed = session.seeds.platform()
    crowd = f"{seed.size.active_users:,} connected users"
    with session.copy_of(seed) as tenantry, tenantry.serve() as server:
        load = loads.me(server, seed)
        load.warm_up()
        outcome = ask_every_second(server, load.asks, CROWD_SECONDS)
        yield bounded(f"{crowd}, errors in {outcome.asked:,} requests", outcome.errors, "=", 0, "")
        yield bounded(f"{crowd}, mean", fmean(outcome.waits_ms), "<", 50, "ms")
        with loads.other_tenant_sign_ins(server, STORM_CONNECTIONS).meanwhile():
            outcome = ask_every_second(server, load.asks, STORM_SECONDS)
        yield bounded(f"{crowd} and the storm, errors", outcome.errors, "=", 0, "")
        name = f"Memory, peak with {crowd} and the storm"
        yield bounded(name, server.peak_mib(), "≤", 150, "MiB")
