"""Opening a review of every grant, while the tenant's users sign in."""

import time
from collections.abc import Iterator

from ...bystanders import SignIns, signing_in
from ...client import post, require
from ...mailbox import receiving
from ...product import ADMIN
from ...report import Figure, bounded
from ...seeds import erp
from ...seeds.rows import id_text, row_id
from ...seeds.year import TODAY
from ..erp import API
from ..jobs import LONGEST_WAIT_MS
from .company import Company, growth

SIGNING_IN = range(100)


def of_every_grant(plain: Company, tenfold: Company) -> Iterator[Figure]:
    seconds, sign_ins = _open(plain)
    yield bounded(f"Opening a review of {_live_grants(plain):,} grants", seconds, "<", 10, "s")
    yield from _waits(sign_ins)

    tenfold_seconds, sign_ins = _open(tenfold)
    yield growth([tenfold_seconds], [seconds], "s")
    yield from _waits(sign_ins)


def _live_grants(company: Company) -> int:
    return company.year.size.users * erp.GRANTS_PER_USER


def _open(company: Company) -> tuple[float, SignIns]:
    body = {
        "name": "Yearly review",
        "due_at": company.calendar.written(TODAY + 30),
        "reviewer": "manager",
        "fallback_user_id": id_text(row_id("user", 0)),
        # The costlier choice: each grant gets the deadline too.
        "on_silence": "revoke",
    }
    with (
        receiving() as mailbox,
        company.tenantry.serve(smtp_url=mailbox.url) as server,
        signing_in(server, erp.SLUG, SIGNING_IN) as sign_ins,
    ):
        began = time.monotonic()
        review = server.send(post(f"{API}/admin/reviews", ADMIN, body)).json()["data"]
        took = time.monotonic() - began

    status, pending = review["status"], review["progress"]["pending"]
    is_whole = status == "open" and pending == _live_grants(company)
    require(is_whole, f"the review is {status}, with {pending} items")
    return took, sign_ins


def _waits(sign_ins: SignIns) -> Iterator[Figure]:
    name = f"Meanwhile, longest sign-in in that tenant, of {len(sign_ins.waits_ms):,}"
    yield bounded(name, max(sign_ins.waits_ms), "<", LONGEST_WAIT_MS, "ms")
    yield bounded("Of those, failed", sign_ins.failed, "=", 0, "")
