"""Reports, evidence, a review and delegated checks, in the ERP tenant after a year of changes."""

from collections.abc import Iterator

from ...report import Figure
from ...session import Session
from . import checks, evidence, reports, review
from .company import company_of


def a_year_of_changes(session: Session) -> Iterator[Figure]:
    """Reports on the past, evidence and a review, also with ten times the data; delegated checks.

    `seeds/year.py` describes the year, and every answer is held to it.
    """
    with (
        company_of(session, session.seeds.erp_year()) as plain,
        company_of(session, session.seeds.tenfold_erp_year()) as tenfold,
    ):
        yield from reports.on_the_past(session, plain, tenfold)
        yield from evidence.downloads(plain, tenfold)
        yield from review.of_every_grant(plain, tenfold)
    yield from checks.own_and_delegated(session)
