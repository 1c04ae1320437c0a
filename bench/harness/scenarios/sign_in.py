"""Sign-ins a second."""

from collections.abc import Iterator
from statistics import median

from ..report import Figure, bounded, compared
from ..seeds.platform import LARGE
from ..session import Session
from . import loads


def sign_ins(session: Session) -> Iterator[Figure]:
    """Users sign in 8 at a time, beside bare Argon2id on all cores and Better Auth.

    All three hash with 19 MiB and two passes; the bare measure uses the server's own crate.
    """
    seed, seconds = session.seeds.platform(), session.scale.slow_seconds
    with (
        session.copy_of(seed) as tenantry,
        tenantry.serve() as server,
        session.peers.better_auth() as better_auth,
    ):
        load = loads.sign_ins(server, LARGE, seed.size.active())
        means: list[float] = []

        def rate() -> float:
            run = load.run(seconds)
            means.append(run.mean_ms)
            return run.per_second

        theirs = session.warmed(better_auth.sign_in)
        load.warm_up()
        ours, hashes, peer = session.steady_rounds(
            rate, lambda: session.peers.hashes_per_second(seconds), theirs
        )
    yield compared("Sign-ins to what the cores can hash", ours, hashes, "≥", 0.9)
    yield compared("Sign-ins to Better Auth", ours, peer, "≥", 1.3)
    yield bounded("A sign-in, mean at 8 at a time", median(means), "<", 300, "ms")
