"""Checks and reviews in a tenant with units, limits and duty rules."""

import time
from collections.abc import Callable, Iterator
from statistics import median
from urllib.parse import urlencode

from ..client import Client, compact, post, require
from ..product import ADMIN, ALLOWED, DENIED, check, email
from ..report import Figure, bounded, compared
from ..scale import Size
from ..seeds import Seed, erp
from ..session import Session
from ..wrk import Load

API = f"/t/{erp.SLUG}/api/v1"
BATCH = 100


def access_rules(session: Session) -> Iterator[Figure]:
    """Checks with unit and amount, batches, who and violations; then with ten times the data.

    `seeds/erp.py` describes the tenant. Who and the scan for violations are timed over all their
    pages, and must name exactly the users that the layout gives.
    """
    small, large = session.seeds.erp(), session.seeds.tenfold_erp()
    with (
        session.copy_of(small) as plain_data,
        session.copy_of(large) as tenfold_data,
        plain_data.serve() as first,
        tenfold_data.serve() as second,
    ):
        plain, single, batch, tenfold = session.rates(
            _plain_checks(first, small),
            conditional_checks(first, small),
            _batches(first, small),
            conditional_checks(second, large),
        )
        yield compared("Check with unit and amount, to a plain check", single, plain, "≥", 0.8)
        yield compared(f"Such checks singly, to batches of {BATCH}", single, batch, "<", 10)
        yield compared("Such checks, plain data to tenfold", single, tenfold, "≤", 10)
        for name, review in (("Who", _who), ("Full scan for violations", _violations)):
            timers = review(first, small.size), review(second, large.size)
            fast, slow = session.rounds(*timers)
            yield bounded(name, median(fast), "<", 1000, "ms")
            yield compared(f"{name}, tenfold data to plain", slow, fast, "≤", 10, "ms")


def _plain_checks(server: Client, seed: Seed) -> Load:
    asks = []
    for user, token in seed.holders():
        tenant_wide = erp.grants_of(user, seed.size)[0]
        asks.append(check(token, {"permission": erp.permission(tenant_wide.ladder, action=1)}))
    return Load(server, asks, ALLOWED)


def question_about(ladder: int, unit: int) -> dict[str, str]:
    return {"permission": erp.permission(ladder), "unit": erp.unit_code(unit), **erp.AMOUNT}


def _questions(user: int, size: Size) -> list[dict[str, str]]:
    return [question_about(ladder, unit) for ladder, unit in erp.questions_of(user, size)]


def conditional_checks(server: Client, seed: Seed) -> Load:
    holders = seed.holders()
    user, token = holders[0]
    for beyond in ({"amount": "10000.01"}, {"unit": erp.unit_code(0)}):
        server.send(check(token, _questions(user, seed.size)[0] | beyond, DENIED))
    asks = [
        check(token, question_about(*erp.question_of(user, seed.size))) for user, token in holders
    ]
    return Load(server, asks, ALLOWED)


def _batches(server: Client, seed: Seed) -> Load:
    """From a tenth of the users, which keeps the prepared requests to a few megabytes."""
    all_allowed = compact([{"allowed": True, "reason": "granted"}] * BATCH)
    asks = []
    for user, token in seed.holders()[::10]:
        checks = (_questions(user, seed.size) * BATCH)[:BATCH]
        asks.append(post("/api/v1/access/check/batch", token, {"checks": checks}, all_allowed))
    return Load(server, asks, all_allowed)


def _who(server: Client, size: Size) -> Callable[[], float]:
    ladder, unit = 0, size.units - 1
    expected = {
        email(user)
        for user in range(size.users)
        for grant in erp.grants_of(user, size)
        if grant.ladder == ladder and erp.covers(grant.unit, unit)
    }
    question = question_about(ladder, unit)
    return _timer(server, f"{API}/access/who?limit=200&{urlencode(question)}", expected)


def _violations(server: Client, size: Size) -> Callable[[], float]:
    expected = {email(user) for user in range(0, size.users, erp.VIOLATOR_EVERY)}
    return _timer(server, f"{API}/admin/duty-rules/violations?limit=200", expected)


def _timer(server: Client, path: str, expected: set[str]) -> Callable[[], float]:
    def milliseconds() -> float:
        began = time.monotonic()
        items = server.every_page(path, ADMIN)
        took = time.monotonic() - began
        named = {item["user"]["email"] for item in items}
        require(named == expected, f"{path}: {len(named ^ expected)} users missing or too many")
        return took * 1000

    return milliseconds
