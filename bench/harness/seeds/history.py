"""Writes the ERP tenant with the past that `year.py` describes.

Grants carry their own history. Definitions and users' standings have theirs in `revisions`, each
row of which holds what its subject was before one change.
"""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from enum import IntEnum

from ..client import compact
from ..product import Tenantry
from ..scale import Size
from . import credentials, erp, year
from .founding import Policy, found, models
from .rows import Row, Rows, editing, id_text, person, row_id
from .year import Held, Story, Year, day_of

DAY_MILLISECONDS = 24 * 3600 * 1000
LOWER_LIMIT = {"amount": "5000", "currency": "EUR"}
REQUEST_APPROVED, RULING_APPROVED = 2, 1
IN_GOOD_STANDING: Row = {"suspended_at": None, "deleted_at": None, "leaves_at": None}


class Kind(IntEnum):
    """As in `src/store/revisions.rs`."""

    PERMISSION = 1
    ROLE = 2
    UNIT = 3
    STANDING = 5


Revision = tuple[int, Kind, bytes, Row]
"""The day, the subject's kind and id, and what it was."""


@dataclass(frozen=True)
class Calendar:
    founded_at: int

    @classmethod
    def of(cls, tenantry: Tenantry) -> "Calendar":
        with editing(tenantry.database) as rows:
            return cls(rows.first("tenants", slug=erp.SLUG)["created_at"])

    def stored(self, day: float) -> int:
        return self.founded_at + int((day - year.FOUNDED) * DAY_MILLISECONDS)

    def written(self, day: float) -> str:
        moment = datetime.fromtimestamp(self.stored(day) / 1000, UTC)
        return moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")


def with_tokens(tenantry: Tenantry, size: Size) -> credentials.Credentials:
    without_tokens(tenantry, size)
    return {"token": credentials.tokens(tenantry, erp.SLUG, size.active())}


def without_tokens(tenantry: Tenantry, size: Size) -> credentials.Credentials:
    found(tenantry, erp.SLUG, _policy(size), "user")
    with editing(tenantry.database) as rows:
        Past(rows, Year(size)).write()
    return {}


def _policy(size: Size) -> Policy:
    policy = erp.policy(size)
    policy["permissions"].append({"name": year.COMMON})
    for role in policy["roles"][:: erp.RUNGS]:
        assert isinstance(role["permissions"], list)
        role["permissions"].append(year.COMMON)
    return policy


class Past:
    def __init__(self, rows: Rows, plan: Year) -> None:
        self.rows, self.plan = rows, plan
        self.like = models(rows, erp.SLUG)
        self.home = {"tenant_id": self.like.tenant["id"]}
        age = (year.TODAY - year.FOUNDED) * DAY_MILLISECONDS
        self.calendar = Calendar(self.like.tenant["created_at"] - age)
        self.roles = {row["name"]: row for row in rows.all("roles", **self.home)}
        self.permissions = {row["name"]: row for row in rows.all("permissions", **self.home)}
        self.units = {row["code"]: row for row in rows.all("units", **self.home)}

    def write(self) -> None:
        self._backdate_founding()
        grants = list(self.plan.grants())
        requested = [held for held in grants if held.is_requested]
        owners = [user for user in self.plan.people() if self.plan.story(user) is Story.HOLIDAY]

        self.rows.copy("users", self.like.user, map(self._user, self.plan.people()))
        self.rows.copy("grants", self.like.grant, map(self._grant, grants))
        self._insert("requests", list(map(self._request, requested)))
        self._insert("request_decisions", list(map(self._approval, requested)))
        self._insert("delegations", list(map(self._delegation, owners)))
        self._insert("revisions", self._revisions())

    def _backdate_founding(self) -> None:
        founding = self.home | {"at": self.calendar.founded_at}
        for statement in (
            "UPDATE tenants SET created_at = :at WHERE id = :tenant_id",
            "UPDATE users SET created_at = :at WHERE tenant_id = :tenant_id",
            "UPDATE revisions SET changed_at = :at",
        ):
            self.rows.connection.execute(statement, founding)

    def _insert(self, table: str, new: list[Row]) -> None:
        self.rows.copy(table, self.home | new[0], new)

    def _manager_id(self, user: int) -> bytes:
        manager = self.plan.manager(user)
        return bytes(self.like.user["id"]) if manager is None else row_id("user", manager)

    def _unit_id(self, unit: int) -> bytes:
        return bytes(self.units[erp.unit_code(unit)]["id"])

    def _user(self, user: int) -> Row:
        story, turn = self.plan.story(user), self.calendar.stored(day_of(user))
        return person(user) | {
            "created_at": turn if story is Story.JOIN else self.calendar.founded_at,
            "moved_at": turn if story is Story.MOVE else None,
            "leaves_at": turn if story is Story.LEAVE else None,
            "manager_id": self._manager_id(user),
            "unit_id": self._unit_id(user % self.plan.size.units),
        }

    def _terms(self, held: Held) -> Row:
        """The columns that a grant has in common with its request."""
        role = self.roles[erp.role(held.terms.ladder, held.terms.rung)]
        row = {"user_id": row_id("user", held.user), "role_id": role["id"]}
        if held.terms.unit is None:
            return row
        return row | {
            "unit_id": self._unit_id(held.terms.unit),
            "unit_code": erp.unit_code(held.terms.unit),
            "amount_limit": compact(LOWER_LIMIT if held.has_lower_limit else erp.LIMIT),
            "expires_at": self.calendar.stored(2 * year.TODAY),
        }

    def _grant(self, held: Held) -> Row:
        manager = id_text(self._manager_id(held.user))
        row = self._terms(held) | {
            "id": held.id,
            "name": erp.role(held.terms.ladder, held.terms.rung),
            "created_at": self.calendar.stored(held.made),
            "granted_by": manager,
            "replaces": held.replaces.id if held.replaces else None,
            "request_id": row_id("request", held.user) if held.is_requested else None,
        }
        if held.over is None:
            return row

        over = self.calendar.stored(held.over)
        if held.delegated_from is None:
            return row | {"ended_at": over, "ended_by": manager, "end_reason": "Change of duties"}
        owner = held.delegated_from.user
        return row | {
            "expires_at": over,
            "granted_by": id_text(row_id("user", owner)),
            "delegation_id": row_id("delegation", owner),
            "delegated_from": held.delegated_from.id,
            "on_behalf_of": row_id("user", owner),
        }

    def _request(self, held: Held) -> Row:
        return self._terms(held) | {
            "id": row_id("request", held.user),
            "asked_by": row_id("user", held.user),
            "role_name": erp.role(held.terms.ladder, held.terms.rung),
            "reason": "Takes over the branch's suppliers",
            "steps": compact(["manager"]),
            "is_emergency": False,
            "status": REQUEST_APPROVED,
            "grant_id": held.id,
            "created_at": self.calendar.stored(held.made - 1),
            "closed_at": self.calendar.stored(held.made),
        }

    def _approval(self, held: Held) -> Row:
        return {
            "request_id": row_id("request", held.user),
            "place": 0,
            "user_id": row_id("user", held.user),
            "ruling": RULING_APPROVED,
            "decided_by": self._manager_id(held.user),
            "decided_at": self.calendar.stored(held.made),
        }

    def _delegation(self, owner: int) -> Row:
        return {
            "id": row_id("delegation", owner),
            "owner_id": row_id("user", owner),
            "deputy_id": row_id("user", self.plan.deputy(owner)),
            "reason": "Holiday",
            "created_by": id_text(row_id("user", owner)),
            "created_at": self.calendar.stored(day_of(owner)),
            "expires_at": self.calendar.stored(day_of(owner) + year.LEAVE_DAYS),
        }

    def _revisions(self) -> list[Row]:
        last = max(row["number"] for row in self.rows.all("revisions", **self.home))
        changes = [*self._former_definitions(), *self._former_standings()]
        changes.sort(key=lambda change: change[0])
        return [
            {
                "number": number,
                "kind": kind,
                "subject_id": subject,
                "previous": json.dumps(previous, default=id_text),
                "changed_at": self.calendar.stored(day),
                "changed_by": id_text(self.like.user["id"]),
            }
            for number, (day, kind, subject, previous) in enumerate(changes, last + 1)
        ]

    def _former_definitions(self) -> Iterator[Revision]:
        for ladder in range(self.plan.size.roles // erp.RUNGS):
            for rung in range(erp.RUNGS):
                role = self.roles[erp.role(ladder, rung)]
                gained = self.permissions[erp.permission(ladder, rung, year.GAINED_ACTION)]
                entries = json.loads(role["permissions"])
                entries.remove(id_text(gained["id"]))
                before = role | {"permissions": entries, "inherits": json.loads(role["inherits"])}
                yield year.role_edited_on(ladder, rung), Kind.ROLE, role["id"], before

            renamed = self.permissions[erp.permission(ladder, year.TOP_RUNG, year.RENAMED_ACTION)]
            before = renamed | {"name": year.former_permission(ladder), "monetary": False}
            yield day_of(ladder), Kind.PERMISSION, renamed["id"], before

        for unit in self.plan.moved_units():
            moved = self.units[erp.unit_code(unit)]
            before = moved | {"parent_id": self._unit_id(year.former_parent(unit))}
            yield day_of(unit), Kind.UNIT, moved["id"], before

    def _former_standings(self) -> Iterator[Revision]:
        for user in self.plan.people():
            story, day, user_id = self.plan.story(user), day_of(user), row_id("user", user)
            if story is Story.LEAVE:
                yield day - 1, Kind.STANDING, user_id, IN_GOOD_STANDING
            elif story is Story.SUSPENSION:
                suspended = IN_GOOD_STANDING | {"suspended_at": self.calendar.written(day)}
                yield day, Kind.STANDING, user_id, IN_GOOD_STANDING
                yield day + year.LEAVE_DAYS, Kind.STANDING, user_id, suspended
