"""Authenticated requests a second: 64 connections, the active users' credentials in turn."""

from collections.abc import Iterator

from .. import cerbos
from ..peers import FIXED_BODY
from ..report import Figure, compared
from ..session import Session
from . import erp, loads

ME = "`GET /auth/me`"
CHECK = "`POST /access/check`"
CONDITIONAL_CHECK = "Check with unit and amount"


def current_user(session: Session) -> Iterator[Figure]:
    """The current user on SQLite, beside the limit.

    The limit is axum with a fixed body, sent the very same requests by the same script.
    """
    seed = session.seeds.platform()
    with (
        session.copy_of(seed) as tenantry,
        tenantry.serve() as server,
        session.peers.fixed_body() as floor,
    ):
        load = loads.me(server, seed)
        ours, limit = session.steady_rates(load, load.aimed_at(floor, FIXED_BODY))
    yield compared(f"{ME} to the limit", ours, limit, "≥", 0.8)


def conditional_check(session: Session) -> Iterator[Figure]:
    """A check with unit and amount in the ERP tenant, beside the limit and Cerbos."""
    seed = session.seeds.erp()
    with (
        session.copy_of(seed) as tenantry,
        tenantry.serve() as server,
        session.peers.fixed_body() as floor,
        session.peers.cerbos(cerbos.policies(seed.size)) as decider,
    ):
        load = erp.conditional_checks(server, seed)
        theirs = cerbos.conditional_checks(decider, seed.size)
        ours, limit, peer = session.steady_rates(load, load.aimed_at(floor, FIXED_BODY), theirs)
    yield compared(f"{CONDITIONAL_CHECK}, to the limit", ours, limit, "≥", 0.8)
    yield compared(f"{CONDITIONAL_CHECK}, to Cerbos", ours, peer, "≥", 15)


def one_node(session: Session) -> Iterator[Figure]:
    """The current user and a plain check beside Better Auth, and that check beside the limit."""
    seed = session.seeds.platform()
    with (
        session.copy_of(seed) as tenantry,
        tenantry.serve() as server,
        session.peers.fixed_body() as floor,
        session.peers.better_auth() as better_auth,
    ):
        ours, peer = session.rates(loads.me(server, seed), better_auth.me)
        yield compared(f"{ME} to Better Auth", ours, peer, "≥", 50)

        load = loads.checks(server, seed)
        ours, limit, peer = session.rates(load, load.aimed_at(floor, FIXED_BODY), better_auth.check)
        yield compared(f"{CHECK} to the limit", ours, limit, "≥", 0.65)
        yield compared(f"{CHECK} to Better Auth", ours, peer, "≥", 50)


def postgres_with_redis(session: Session) -> Iterator[Figure]:
    """The same data and requests on PostgreSQL with Redis, which share the cores."""
    seed = session.seeds.platform()
    with (
        session.copy_of(seed) as tenantry,
        session.on_postgres(tenantry) as server,
        session.peers.fixed_body() as floor,
    ):
        for name, load in ((ME, loads.me(server, seed)), (CHECK, loads.checks(server, seed))):
            ours, limit = session.rates(load, load.aimed_at(floor, FIXED_BODY))
            yield compared(f"{name} on PostgreSQL with Redis, to the limit", ours, limit, "≥", 0.35)


def credential_kinds(session: Session) -> Iterator[Figure]:
    """The current user by cookie and by JWT, beside the opaque tokens of the same users."""
    seed = session.seeds.platform()
    with session.copy_of(seed) as tenantry, tenantry.serve() as server:
        kinds = (loads.me(server, seed, kind) for kind in ("token", "cookie", "jwt"))
        token, cookie, jwt = session.rates(*kinds)
    yield compared(f"{ME} by cookie, to an opaque token", cookie, token, "≥", 0.8)
    yield compared(f"{ME} by JWT, to an opaque token", jwt, token, "≥", 0.8)
