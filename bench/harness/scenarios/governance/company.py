"""A copy of the tenant, with what the benchmark knows about its year."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from ...client import require
from ...product import Tenantry
from ...report import Figure, compared
from ...rounds import Series
from ...seeds import Seed
from ...seeds.history import Calendar
from ...seeds.rows import id_text
from ...seeds.year import Held, Year
from ...session import Session

QUARTER = (90.5, 181.5)
"""The second of the year, in days."""


@dataclass(frozen=True)
class Company:
    tenantry: Tenantry
    calendar: Calendar
    year: Year
    grants: dict[str, Held]
    """All that were ever made, by id."""

    def held_on(self, day: float) -> set[str]:
        return {key for key, held in self.grants.items() if self.year.counts(held, day)}

    def period(self, first: float, last: float) -> dict[str, str]:
        return {"from": self.calendar.written(first), "to": self.calendar.written(last)}


@contextmanager
def company_of(session: Session, seed: Seed) -> Iterator[Company]:
    year = Year(seed.size)
    grants = {id_text(held.id): held for held in year.grants()}
    with session.copy_of(seed) as tenantry:
        yield Company(tenantry, Calendar.of(tenantry), year, grants)


def require_exactly(what: str, found: Iterable[str], expected: set[str]) -> None:
    listed = list(found)
    missing, stray = expected.difference(listed), set(listed) - expected
    require(bool(expected), f"{what}: the seed gives nothing to find")
    require(not missing and not stray, f"{what}: {len(missing)} missing, {len(stray)} stray")
    require(len(listed) == len(expected), f"{what}: some are listed twice")


def growth(tenfold: Series, plain: Series, unit: str) -> Figure:
    return compared("That, tenfold data to plain", tenfold, plain, "≤", 10, unit)
