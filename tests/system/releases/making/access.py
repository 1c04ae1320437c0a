"""Definitions and grants of every kind, in the tenant acme."""

from datetime import UTC, datetime, timedelta

from harness.api import ok
from harness.waiting import eventually

from .common import FAR_OFF, add

QUESTIONS = [
    ("profile.read",),
    ("reports.read",),
    ("reports.export",),
    ("invoices.read",),
    ("invoices.read", "HAM-WH"),
    ("invoices.approve", "HAM"),
    ("invoices.approve", "HAM", "10000.50", "EUR"),
    ("invoices.approve", "HAM", "10000.51", "EUR"),
    ("invoices.approve", "HAM", "1", "USD"),
    ("invoices.approve", "LYO", "1", "EUR"),
    ("orders.create", "MUC", "500", "EUR"),
    ("receipts.post", "MUC"),
    ("payments.release", "FR", "1", "EUR"),
    ("journal.post",),
    ("iam.users.read",),
]


def add_definitions(acme):
    """Beside those of the example policy."""
    shared = {
        "permissions": [
            {"name": "reports.read", "category": "Reports", "description": "See reports"},
            {"name": "reports.export", "category": "Reports"},
        ],
        "roles": [
            {"name": "reader", "permissions": ["reports.read"]},
            {"name": "analyst", "inherits": ["reader"], "permissions": ["reports.*"]},
        ],
    }
    for things, bodies in shared.items():
        for body in bodies:
            ok(acme.node.admin.post(f"/api/v1/platform/{things}", body))
    add(acme, "permissions", name="profile.read", description="See one's own staff record")
    add(acme, "roles/user/permissions", permissions=["profile.read"])
    add(acme, "roles", name="Geschäftsführung", inherits=["analyst"], permissions=["invoices.*"])
    add(acme, "units", code="KÖLN", name="Köln branch", parent="DE")


def add_grants(acme, known, ann):
    def grant(user, **fields):
        return add(acme, "grants", user_id=user.id, **fields)

    dan, eva, finn = (acme.add_user(name) for name in ("dan", "eva", "finn"))
    soon = datetime.now(UTC) + timedelta(seconds=3)
    grant(dan, permission="journal.post", expires_at=soon.isoformat())
    grant(dan, role="treasurer", unit="FR", starts_at="2990-01-01T00:00:00Z", expires_at=FAR_OFF)
    ended = grant(dan, role="analyst", reason="For the year's end")
    ok(acme.admin.delete(f"/api/v1/admin/grants/{ended['id']}"))

    grant(ann, role="approver", unit="DE", limit={"amount": "10000.50", "currency": "EUR"})

    dates = {"starts_at": "2020-01-01T00:00:00Z", "expires_at": FAR_OFF}
    grant(eva, role="buyer", unit="DE", limit={"amount": "500", "currency": "EUR"}, **dates)
    exception = {"rule": "Order and receipt", "reason": "Covers for a colleague"}
    grant(eva, role="storekeeper", unit="MUC", exception=exception, expires_at=FAR_OFF)

    # The pattern breaks a rule that only reports.
    grant(finn, role="Geschäftsführung")
    grant(finn, role="manager", unit="KÖLN")
    # An ended grant is all that remembers these two names.
    add(acme, "roles", name="temp", permissions=["journal.read"])
    add(acme, "units", code="KIE", name="Kiel branch", parent="DE")
    ended = grant(finn, role="temp", unit="KIE")
    for path in (f"grants/{ended['id']}", "roles/temp", "units/KIE"):
        ok(acme.admin.delete(f"/api/v1/admin/{path}"))

    eventually(lambda: datetime.now(UTC) > soon)
    fields = ("permission", "unit", "amount", "currency")
    known["questions"]["acme"] = [dict(zip(fields, asked, strict=False)) for asked in QUESTIONS]
