"""The auditor's zip for a quarter and for the year."""

import csv
import io
import shutil
import time
from collections.abc import Iterator
from dataclasses import dataclass
from urllib.parse import urlencode
from zipfile import ZipFile

from ...client import get, require
from ...product import ADMIN
from ...report import Figure, bounded, noted
from ...seeds.rows import id_text, row_id
from ...seeds.year import LEAVE_DAYS, TODAY, Story, day_of
from ..erp import API
from .company import QUARTER, Company, growth, require_exactly

PERIODS = {"a quarter": QUARTER, "the year": (0.5, TODAY - 0.5)}


@dataclass(frozen=True)
class Cost:
    seconds: float
    added_mib: float


def downloads(plain: Company, tenfold: Company) -> Iterator[Figure]:
    """Each comes from a freshly started server: memory is its peak less what it held before."""
    for name, (first, last) in PERIODS.items():
        small = _download(plain, first, last)
        yield bounded(f"Evidence for {name}", small.seconds, "<", 30, "s")
        yield bounded("That evidence, added memory", small.added_mib, "<", 100, "MiB")

        large = _download(tenfold, first, last)
        yield growth([large.seconds], [small.seconds], "s")
        yield noted("Added memory with tenfold data", large.added_mib, "MiB")


def _download(company: Company, first: float, last: float) -> Cost:
    ask = get(f"{API}/admin/reports/evidence?{urlencode(company.period(first, last))}", ADMIN)
    path = company.tenantry.data_dir / "evidence.zip"
    with company.tenantry.serve() as server, path.open("wb") as file:
        before, began = server.resident_mib(), time.monotonic()
        with server.stream(ask) as response:
            shutil.copyfileobj(response, file)
        cost = Cost(time.monotonic() - began, server.peak_mib() - before)

    company.tenantry.command("audit", "verify", path)
    with ZipFile(path) as archive:
        _check_grants(archive, company, first, last)
        _check_people(archive, company, first, last)
    return cost


def _check_grants(archive: ZipFile, company: Company, first: float, last: float) -> None:
    for name, day in (("access-at-start.csv", first), ("access-at-end.csv", last)):
        require_exactly(name, _column(archive, name, "grant id"), company.held_on(day))

    made = {key for key, held in company.grants.items() if first < held.made < last}
    missing = made.difference(_column(archive, "changes.csv", "grant id"))
    require(bool(made) and not missing, f"changes.csv lacks {len(missing)} of {len(made)} grants")


def _check_people(archive: ZipFile, company: Company, first: float, last: float) -> None:
    def people(since: float, *stories: Story) -> list[int]:
        with_story = (user for user in company.year.people() if company.year.story(user) in stories)
        return [user for user in with_story if since < day_of(user) < last]

    name = "joiners-and-leavers.csv"
    users = people(first, Story.JOIN, Story.LEAVE, Story.SUSPENSION)
    came_or_went = {id_text(row_id("user", user)) for user in users}
    require_exactly(name, _column(archive, name, "user id"), came_or_went)

    name = "delegations.csv"
    owners = people(first - LEAVE_DAYS, Story.HOLIDAY)
    delegations = {id_text(row_id("delegation", owner)) for owner in owners}
    require_exactly(name, set(_column(archive, name, "delegation id")), delegations)


def _column(archive: ZipFile, name: str, heading: str) -> list[str]:
    with io.TextIOWrapper(archive.open(name), "utf-8-sig", newline="") as text:
        return [row[heading] for row in csv.DictReader(text)]
