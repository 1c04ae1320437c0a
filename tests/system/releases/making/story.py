"""The order of the steps, and the record of what the binary answers after them."""

import json
from datetime import UTC, datetime

from harness.installation import REPOSITORY, new_secret_key
from oauth.parties import LOOPBACK

from .. import answers
from ..partner import Partner
from . import (
    access,
    credentials,
    imports,
    integrations,
    lookalikes,
    mail,
    people,
    second_factor,
    tenants,
)
from .common import make_lasting


def populate(installation, version):
    """Leaves no node running. Returns the content of known.json."""
    settings = {"secret_key": new_secret_key(), "public_url": "https://id.example.com"}
    installation.settings |= settings
    known = {"made_at": datetime.now(UTC).isoformat(timespec="seconds"), "settings": settings}
    known |= {"passwords": [], "tokens": [], "accounts": {}, "questions": {}, "addresses": {}}

    installation.succeeds("apply", REPOSITORY / "policies/examples/erp.toml")
    with Partner() as partner, installation.node(outbound_allow=LOOPBACK) as node:
        integrations.add_platform_webhook(node, partner)
        acme = make_lasting(node.tenant("acme"))
        access.add_definitions(acme)
        ann = people.add_active(acme, known)
        people.add_shut_out(acme, known)
        people.add_halfway(acme, known)
        access.add_grants(acme, known, ann)
        credentials.add_sign_ins(acme, known, ann)
        credentials.add_clients(acme, known)
        credentials.rotate_keys(acme)
        integrations.add_provider(acme, known, partner)
        tenants.act_as_super_admin(acme, known, installation.settings["admin_password"])
        tenants.add_branded(node, known)
        tenants.add_shut(node, known)
        second_factor.add_strict_tenant(node, known)
        if version == "0.1.0":  # Later releases refuse them.
            lookalikes.add_lookalikes(node, known)
        # Late, since each failed attempt puts the next one further off.
        integrations.add_webhooks(acme, known, partner)

    imports.import_laravel(installation)
    with mail.BusyInbox() as inbox, installation.node(smtp_url=inbox.url) as node:
        imports.note_imported(node, known)
        mail.queue_invitation(node.tenant("acme"), known, inbox)
        record(node, known)
    return known


def record(node, known):
    shut = {known[f"{state}_tenant"]["slug"] for state in ("suspended", "deleted")}
    slugs = {tenant["slug"] for tenant in node.admin.every("/api/v1/platform/tenants")}
    known["open_tenants"] = sorted(slugs - shut)
    known["built_in_permissions"] = answers.built_in_permissions(node)
    known["answers"] = answers.read(node, known)
    known["deliveries"] = answers.deliveries_of(node.tenant("acme"))
    known["exports"] = {
        slug: answers.export_of(node.tenant(slug)) for slug in known["open_tenants"]
    }
    known["checkpoint"] = json.dumps(known["exports"]["acme"][-1])
