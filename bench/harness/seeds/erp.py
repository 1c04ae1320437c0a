"""One tenant with the rules of an ERP, laid out so that every right answer can be worked out.

Roles form ladders of five, each inheriting the one below and adding four permissions, the first
of them monetary. Units form a tree with eight children to a parent. A user has five grants from
five ladders: one tenant-wide, and four with a unit, a limit and an expiry. Duty rules set the
even ladders against the odd ones, so every grant is a candidate for a violation; only each
hundredth user holds both sides.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from ..client import compact
from ..product import Tenantry
from ..scale import Size
from . import credentials
from .founding import Policy, found, models
from .rows import Row, Rows, editing, person, row_id

SLUG = "erp"
RUNGS = 5
PERMISSIONS_PER_ROLE = 4
CHILDREN = 8
GRANTS_PER_USER = 5
MOST_RULES = 50
VIOLATOR_EVERY = 100
LIMIT = {"amount": "10000", "currency": "EUR"}
AMOUNT = {"amount": "8000", "currency": "EUR"}
"""What checks ask about."""
YEAR_MILLISECONDS = 365 * 24 * 3600 * 1000


@dataclass(frozen=True)
class Grant:
    ladder: int
    rung: int
    unit: int | None


def role(ladder: int, rung: int) -> str:
    return f"role-{ladder}-{rung}"


def permission(ladder: int, rung: int = 0, action: int = 0) -> str:
    """By default the monetary permission that every role of the ladder holds."""
    return f"module{ladder}.level{rung}.action{action}"


def unit_code(unit: int) -> str:
    return f"U{unit}"


def parent(unit: int) -> int:
    return (unit - 1) // CHILDREN


def first_child(unit: int) -> int:
    return unit * CHILDREN + 1


def covers(granted: int | None, unit: int) -> bool:
    return granted is None or granted == unit or (unit > 0 and covers(granted, parent(unit)))


def grants_of(user: int, size: Size) -> list[Grant]:
    """The tenant-wide grant first; the others are on units that have children."""
    ladders = [(user + 2 * place) % (size.roles // RUNGS) for place in range(GRANTS_PER_USER)]
    if user % VIOLATOR_EVERY == 0:
        ladders[1] = ladders[0] + 1
    parents = parent(size.units - 1)
    return [
        Grant(ladder, (user // 7 + place) % RUNGS, (user * 7 + place) % parents if place else None)
        for place, ladder in enumerate(ladders)
    ]


def questions_of(user: int, size: Size) -> list[tuple[int, int]]:
    """A ladder and a unit for each conditional grant: a unit below the granted one."""
    grants = grants_of(user, size)
    return [(grant.ladder, first_child(grant.unit)) for grant in grants if grant.unit is not None]


def question_of(user: int, size: Size) -> tuple[int, int]:
    """The one of those that this user asks under load."""
    questions = questions_of(user, size)
    return questions[user % len(questions)]


def with_tokens(tenantry: Tenantry, size: Size) -> credentials.Credentials:
    found(tenantry, SLUG, policy(size), "user")
    with editing(tenantry.database) as rows:
        like = models(rows, SLUG)
        rows.copy("users", like.user, map(person, range(size.users)))
        rows.copy("grants", like.grant, _grant_rows(rows, like.grant, size))
    return {"token": credentials.tokens(tenantry, SLUG, size.active())}


def policy(size: Size) -> Policy:
    ladders, actions = range(size.roles // RUNGS), range(PERMISSIONS_PER_ROLE)
    places = [(ladder, rung) for ladder in ladders for rung in range(RUNGS)]
    rules = min(MOST_RULES, len(ladders) // 2)
    return {
        "permissions": [
            {"name": permission(*place, action), "monetary": action == 0}
            for place in places
            for action in actions
        ],
        "roles": [
            {
                "name": role(ladder, rung),
                "permissions": [permission(ladder, rung, action) for action in actions],
                "inherits": [role(ladder, rung - 1)] if rung else [],
            }
            for ladder, rung in places
        ],
        "units": [
            {"code": unit_code(unit), "name": f"Unit {unit}"}
            | ({"parent": unit_code(parent(unit))} if unit else {})
            for unit in range(size.units)
        ],
        "duty_rules": [
            {
                "name": f"Rule {rule}",
                "left": [permission(ladder) for ladder in ladders[2 * rule :: 2 * rules]],
                "right": [permission(ladder) for ladder in ladders[2 * rule + 1 :: 2 * rules]],
                "mode": "report",
            }
            for rule in range(rules)
        ],
    }


def _grant_rows(rows: Rows, model: Row, size: Size) -> Iterator[Row]:
    roles = {row["name"]: row["id"] for row in rows.all("roles", tenant_id=model["tenant_id"])}
    units = {row["code"]: row["id"] for row in rows.all("units", tenant_id=model["tenant_id"])}
    terms = {"amount_limit": compact(LIMIT), "expires_at": model["created_at"] + YEAR_MILLISECONDS}
    for user in range(size.users):
        for place, grant in enumerate(grants_of(user, size)):
            name = role(grant.ladder, grant.rung)
            row: Row = {
                "id": row_id("grant", user * GRANTS_PER_USER + place),
                "user_id": row_id("user", user),
                "role_id": roles[name],
                "name": name,
            }
            if grant.unit is not None:
                code = unit_code(grant.unit)
                row |= terms | {"unit_id": units[code], "unit_code": code}
            yield row
