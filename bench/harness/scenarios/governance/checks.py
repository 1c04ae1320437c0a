"""Checks a second that rest on a user's own grant, and on a delegated one."""

from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace

from ...client import Client, post
from ...peers import FIXED_BODY
from ...product import ADMIN, DENIED, check
from ...report import Figure, compared
from ...seeds import Seed, erp
from ...seeds.history import Calendar
from ...seeds.rows import id_text, row_id
from ...seeds.year import LEAVE_DAYS, TODAY, Year
from ...session import Session
from ...wrk import Load
from ..erp import API, conditional_checks, question_about

NO_SLOWER = 0.95
"""What is left for noise."""
ON_BEHALF = '"on_behalf_of":"'


def own_and_delegated(session: Session) -> Iterator[Figure]:
    """Beside the limit and, with `--baseline`, beside that binary on the tenant without a past."""
    seed = session.seeds.erp_year()
    with ExitStack() as running:
        tenantry = running.enter_context(session.copy_of(seed))
        calendar = Calendar.of(tenantry)
        server = running.enter_context(tenantry.serve())
        floor = running.enter_context(session.peers.fixed_body())

        deputies = _delegated_checks(server, seed, calendar)
        owners = conditional_checks(server, seed)
        loads = [owners, deputies, owners.aimed_at(floor, FIXED_BODY)]
        if session.baseline:
            pastless = session.seeds.erp()
            older = running.enter_context(session.copy_of(pastless, session.baseline))
            loads.append(conditional_checks(running.enter_context(older.serve()), pastless))
        own, delegated, limit, *earlier = session.rates(*loads)

    for name, rates in (("Check on an own grant", own), ("Check on a delegated grant", delegated)):
        yield compared(f"{name}, to the limit", rates, limit, "≥", 0.8)
        for baseline in earlier:
            yield compared(f"{name}, to the baseline", rates, baseline, "≥", NO_SLOWER)
    yield compared("Check on a delegated grant, to an own one", delegated, own, "≥", NO_SLOWER)


def _delegated_checks(server: Client, seed: Seed, calendar: Calendar) -> Load:
    """Each user delegates one grant through the API, and their deputy asks about it."""
    year, tokens = Year(seed.size), dict(seed.holders())
    until = calendar.written(TODAY + LEAVE_DAYS)
    delegations, asks = [], []
    for owner, token in tokens.items():
        deputy = year.deputy(owner)
        ladder, unit = erp.question_of(owner, seed.size)
        if any(grant.ladder == ladder for grant in erp.grants_of(deputy, seed.size)):
            continue

        live = (held for held in year.grants_in_story(owner) if held.over is None)
        source = next(held for held in live if held.terms.ladder == ladder)
        body = {
            "to_user_id": id_text(row_id("user", deputy)),
            "grant_ids": [id_text(source.id)],
            "expires_at": until,
        }
        delegations.append(post("/api/v1/access/delegations", token, body))
        on_behalf = ON_BEHALF + id_text(row_id("user", owner))
        asks.append(check(tokens[deputy], question_about(ladder, unit), on_behalf))

    server.send(replace(asks[0], expect=DENIED))
    setting = {"governance": {"delegation_max_seconds": 2 * LEAVE_DAYS * 24 * 3600}}
    server.send(replace(post(f"{API}/admin/settings", ADMIN, setting), method="PATCH"))
    server.send_all(delegations)
    return Load(server, asks, ON_BEHALF)
