"""A provider and webhooks, all at the partner's server."""

from harness.api import ok
from harness.waiting import eventually
from oauth.parties.providers import CREDENTIALS
from oauth.parties.site import Answer

from .common import add


def add_provider(acme, known, partner):
    fields = {"name": "Company account", "trusted_domains": ["partner.example"], **CREDENTIALS}
    slug = add(acme, "providers", issuer=partner.url, **fields)["slug"]
    session = known["sign_ins"]["cookie"]
    started = acme.guest.post("/api/v1/auth/identities", {"provider": slug}, headers=session)
    cookies = dict([session["Cookie"].split("=", 1)], **started.cookies)
    # Unverified, so that nothing but the stored link can sign her in.
    person = {"sub": "a-1", "email": "ann@private.example", "email_verified": False}
    partner.round_trip(acme, ok(started)["redirect_to"], cookies, person)
    assert acme.events("identity.linked")
    known["identity"] = {"provider": slug, "person": person}


def add_webhooks(acme, known, partner):
    """Leaves deliveries that are delivered, failed and pending."""

    def add_webhook(path, event):
        return add(acme, "webhooks", url=f"{partner.url}/hooks/{path}", events=[event])

    def wait_for(webhook, status):
        path = f"/api/v1/admin/webhooks/{webhook['id']}/deliveries"
        eventually(lambda: any(row["attempts"] for row in acme.admin.every(path, status=status)))

    partner.broken |= {"/hooks/gone": Answer(410), "/hooks/busy": Answer(503)}
    ready, gone, busy = (add_webhook(path, "unit.*") for path in ("ready", "gone", "busy"))
    add(acme, "units", code="BER", name="Berlin branch", parent="DE")
    for webhook, status in ((ready, "delivered"), (gone, "failed"), (busy, "pending")):
        wait_for(webhook, status)
    add(acme, f"webhooks/{ready['id']}/secret")
    known["pending_delivery"] = {"path": "/hooks/busy", "secret": busy["secret"], "unit": "BER"}

    # Nobody is suspended after this, so the first that it hears is a test's doing.
    quiet = add_webhook("quiet", "user.suspended")
    known["webhook"] = {"id": quiet["id"], "secret": quiet["secret"]}


def add_platform_webhook(node, partner):
    url = f"{partner.url}/hooks/platform"
    add(node.tenant("platform"), "webhooks", url=url, events=["user.erased"], all_tenants=True)
