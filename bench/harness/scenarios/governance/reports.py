"""Who held what at a past time: first pages, and the whole answer as CSV."""

import csv
import io
import time
from collections.abc import Iterator
from dataclasses import dataclass
from statistics import median
from urllib.parse import urlencode

from ...client import Client, get, require
from ...product import ADMIN
from ...report import Figure, bounded, noted
from ...rounds import Measure
from ...seeds import erp, year
from ...seeds.rows import id_text, row_id
from ...session import Session
from ..erp import API
from .company import QUARTER, Company, growth, require_exactly

REPORT = f"{API}/admin/reports/access"
PAGE = 200
THEN = QUARTER[1]


@dataclass(frozen=True)
class Question:
    name: str
    filters: dict[str, str]
    grants: set[str]
    """The ids in the whole answer."""


def on_the_past(session: Session, plain: Company, tenfold: Company) -> Iterator[Figure]:
    """The target is for the slowest round, since an auditor asks each question only once."""
    with plain.tenantry.serve() as first, tenfold.tenantry.serve() as second:
        for small, large in zip(_questions(plain), _questions(tenfold), strict=True):
            fast, slow = session.rounds(_first_page(first, small), _first_page(second, large))
            name = f"Report, {small.name}: slowest first page (median {median(fast):,.0f} ms)"
            yield bounded(name, max(fast), "<", 1000, "ms")
            yield growth(slow, fast, "ms")

        rows, seconds = _whole_csv(first, plain)
        yield noted(f"Report at a past time, all {rows:,} rows as CSV", seconds, "s")
        _, tenfold_seconds = _whole_csv(second, tenfold)
        yield growth([tenfold_seconds], [seconds], "s")


def _questions(company: Company) -> Iterator[Question]:
    """Each is about something that has changed since, so today's state gives a wrong answer."""
    at = {"at": company.calendar.written(THEN)}
    held = {key: company.grants[key] for key in company.held_on(THEN)}
    unit = _changed_later(company.year.moved_units())
    ladder = _changed_later(range(company.year.size.roles // erp.RUNGS))
    mover = _changed_later(range(year.TEAM.index(year.Story.MOVE), 1000, len(year.TEAM)))

    yield Question(
        "a common permission in a unit",
        at | {"permission": year.COMMON, "unit": erp.unit_code(unit)},
        {key for key, it in held.items() if year.reaches_moved_unit(it, unit, THEN)},
    )
    top_role = (ladder, year.TOP_RUNG)
    yield Question(
        "a rare permission by its former name",
        at | {"permission": year.former_permission(ladder)},
        {key for key, it in held.items() if (it.terms.ladder, it.terms.rung) == top_role},
    )
    yield Question(
        "one user",
        at | {"user_id": id_text(row_id("user", mover))},
        {key for key, it in held.items() if it.user == mover},
    )
    yield Question("unfiltered", at, set(held))
    yield _over_a_quarter(company, unit)


def _over_a_quarter(company: Company, unit: int) -> Question:
    """About a permission that its role gained during the quarter."""
    first, last = QUARTER
    ladders = range(company.year.size.roles // erp.RUNGS)
    ladder = next(it for it in ladders if first < year.role_edited_on(it, 0) < last)
    days = [day + 0.5 for day in range(year.role_edited_on(ladder, 0), int(last) + 1)]

    def gave_it(held: year.Held) -> bool:
        return held.terms.ladder == ladder and any(
            company.year.counts(held, day) and year.reaches_moved_unit(held, unit, day)
            for day in days
        )

    permission = erp.permission(ladder, action=year.GAINED_ACTION)
    return Question(
        "a permission in a unit over a quarter",
        company.period(first, last) | {"permission": permission, "unit": erp.unit_code(unit)},
        {key for key, held in company.grants.items() if gave_it(held)},
    )


def _changed_later(numbers: range) -> int:
    return next(number for number in numbers if year.day_of(number) > THEN)


def _first_page(server: Client, question: Question) -> Measure:
    ask = get(f"{REPORT}?limit={PAGE}&{urlencode(question.filters)}", ADMIN)

    def milliseconds() -> float:
        began = time.monotonic()
        answer = server.send(ask)
        took = time.monotonic() - began

        page = answer.json()
        found = {row["grant"]["id"] for row in page["data"]}
        if page["meta"]["next"] is None:
            require_exactly(question.name, found, question.grants)
        else:
            require(len(page["data"]) == PAGE, f"{question.name}: the first page is not full")
            require(found <= question.grants, f"{question.name}: grants that did not count then")
        return took * 1000

    return milliseconds


def _whole_csv(server: Client, company: Company) -> tuple[int, float]:
    """The number of rows, and the seconds that they took."""
    query = urlencode({"at": company.calendar.written(THEN), "format": "csv"})
    began = time.monotonic()
    with server.stream(get(f"{REPORT}?{query}", ADMIN)) as response:
        content = response.read()
    took = time.monotonic() - began

    rows = csv.DictReader(io.TextIOWrapper(io.BytesIO(content), "utf-8-sig", newline=""))
    found = [row["grant id"] for row in rows]
    require_exactly("the report as CSV", found, company.held_on(THEN))
    return len(found), took
