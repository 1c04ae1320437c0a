"""The seeded ERP tenant as Cerbos policies, and its checks as Cerbos requests.

Cerbos keeps no users or units. So its caller hands it the user's roles with their terms, and the
unit with those above it, which Tenantry has to find from a token and a unit's code.
"""

from collections.abc import Iterator, Mapping
from datetime import UTC, datetime, timedelta

from .client import Ask, Client, post
from .scale import Size
from .seeds import erp
from .wrk import Load

ALLOWED = '"EFFECT_ALLOW"'
DENIED = '"EFFECT_DENY"'
WARM_SECONDS = 2
"""Cerbos compiles each policy when it is first asked about it."""


def policies(size: Size) -> Iterator[dict[str, object]]:
    """One for each ladder, with a rule for each of its roles."""
    for ladder in range(size.roles // erp.RUNGS):
        rules = [_rule(ladder, rung) for rung in range(erp.RUNGS)]
        policy = {"resource": _kind(ladder), "version": "default", "rules": rules}
        yield {"apiVersion": "api.cerbos.dev/v1", "resourcePolicy": policy}


def conditional_checks(server: Client, size: Size) -> Load:
    """The questions that Tenantry gets. All are allowed, so first sees each term refuse."""
    users = size.active()
    for beyond in ({"amount": 10000.01}, {"currency": "USD"}, {"units": _path(0)}):
        server.send(_check(users[0], size, beyond, DENIED))
    asks = [_check(user, size, {}, ALLOWED) for user in users]
    return Load(server, asks, ALLOWED, warm_seconds=WARM_SECONDS, warm_each=False)


def _kind(ladder: int) -> str:
    return f"module{ladder}"


def _rule(ladder: int, rung: int) -> dict[str, object]:
    """The inherited permissions are spelt out, which leaves Cerbos no hierarchy to walk."""
    role = erp.role(ladder, rung)
    terms = f'P.attr.terms["{role}"]'
    within_terms = [
        f"{terms}.unit in R.attr.units",
        f"R.attr.currency == {terms}.currency",
        f"R.attr.amount <= {terms}.limit",
        f"now() < timestamp({terms}.expires)",
    ]
    condition = f'!("{role}" in P.attr.terms) || ({" && ".join(within_terms)})'
    return {
        "roles": [role],
        "actions": [
            erp.permission(ladder, held, action)
            for held in range(rung + 1)
            for action in range(erp.PERMISSIONS_PER_ROLE)
        ],
        "effect": "EFFECT_ALLOW",
        "condition": {"match": {"expr": condition}},
    }


def _check(user: int, size: Size, changes: Mapping[str, object], expect: str) -> Ask:
    ladder, unit = erp.question_of(user, size)
    facts = {
        "units": _path(unit),
        "amount": float(erp.AMOUNT["amount"]),
        "currency": erp.AMOUNT["currency"],
    }
    resource = {"kind": _kind(ladder), "id": "order", "attr": {**facts, **changes}}
    question = {"actions": [erp.permission(ladder)], "resource": resource}
    body = {"principal": _principal(user, size), "resources": [question]}
    return post("/api/check/resources", {}, body, expect)


def _principal(user: int, size: Size) -> dict[str, object]:
    grants = {erp.role(grant.ladder, grant.rung): grant for grant in erp.grants_of(user, size)}
    next_year = datetime.now(UTC) + timedelta(days=365)
    terms = {
        role: {
            "unit": erp.unit_code(grant.unit),
            "limit": float(erp.LIMIT["amount"]),
            "currency": erp.LIMIT["currency"],
            "expires": next_year.isoformat(timespec="seconds"),
        }
        for role, grant in grants.items()
        if grant.unit is not None
    }
    return {"id": f"user{user}", "roles": list(grants), "attr": {"terms": terms}}


def _path(unit: int) -> list[str]:
    """The codes from the root down to this unit."""
    above = _path(erp.parent(unit)) if unit > 0 else []
    return [*above, erp.unit_code(unit)]
