"""One tenant's mail and webhooks hold up no other's, and failures are logged without a flood."""

import sqlite3
import time
from contextlib import closing

import pytest

from harness.api import ok
from harness.mail import Inbox, recipient
from harness.waiting import eventually
from oauth.parties import LOOPBACK
from oauth.parties.receiver import Receiver, Webhook


def invite_many(installation, tenant, count):
    rows = "".join(f"Person {n},person{n}@example.com\n" for n in range(count))
    file = installation.write("staff.csv", f"name,email\n{rows}")
    installation.succeeds("import", "users", file, "--tenant", tenant.slug, "--invite")


def add_unit(tenant, code):
    ok(tenant.admin.post("/api/v1/admin/units", {"code": code, "name": "Branch"}))


def test_a_reset_link_overtakes_a_thousand_invitations(database, inbox, installation, node):
    acme, globex = node.add_tenant("acme"), node.add_tenant("globex")
    people = [(acme, acme.add_user("ann")), (globex, globex.add_user("bob"))]
    inbox.delay = 0.05
    invite_many(installation, acme, 1000)
    inbox.wait_for(20)

    for tenant, user in people:
        tenant.forgot_password(user)
        before = len(inbox.messages)
        eventually(lambda user=user: user.email in map(recipient, inbox.messages))

        place = list(map(recipient, inbox.messages)).index(user.email)
        assert place - before < 40
    assert len(inbox.messages) < 1000


def test_a_stop_in_the_middle_of_a_queue_neither_loses_nor_repeats_mail(inbox, installation, acme):
    inbox.delay = 0.05
    invite_many(installation, acme, 200)
    inbox.wait_for(20)

    acme.node.stop()
    assert len(inbox.messages) < 200
    acme.node.start()

    # Sooner than a claim runs out.
    eventually(lambda: len(inbox.messages) >= 200, seconds=40)
    assert len(set(map(recipient, inbox.messages))) == len(inbox.messages) == 200


def test_fifty_receivers_that_hang_hold_up_no_other_tenant(installation, inbox):
    node = installation.serve(outbound_allow=LOOPBACK)
    acme, globex = node.add_tenant("acme"), node.add_tenant("globex")
    bob = globex.add_user("bob")
    with Receiver() as slow, Receiver() as prompt:
        slow.is_answering.clear()
        stuck = [Webhook(acme, slow, "unit.created") for _ in range(50)]
        webhook = Webhook(globex, prompt, "unit.created")
        add_unit(acme, "A")
        eventually(lambda: len(slow.requests) >= 16)

        add_unit(globex, "G")
        globex.forgot_password(bob)

        webhook.heard(1)
        inbox.wait_for()
        assert len(slow.requests) == 16
        slow.is_answering.set()
        assert all(each.settled()[0]["status"] == "delivered" for each in stuck)


def test_a_mail_server_that_is_away_is_one_warning_not_one_a_mail(installation):
    acme = installation.serve(smtp_url=Inbox().url).add_tenant("acme")
    invite_many(installation, acme, 40)

    def is_all_tried():
        with closing(sqlite3.connect(installation.data_dir / "tenantry.db")) as database:
            return database.execute("SELECT min(attempts) FROM mails").fetchone()[0]

    eventually(is_all_tried)
    [line] = [line for line in acme.node.log.splitlines() if "cannot send a mail yet" in line]
    assert "WARN" in line
    assert "cannot connect to the mail server" in line


@pytest.mark.parametrize(("table", "job"), [("mails", "Mail"), ("deliveries", "Webhooks")])
def test_a_failing_worker_warns_once(installation, node, table, job):
    with closing(sqlite3.connect(installation.data_dir / "tenantry.db")) as database:
        database.execute(f"ALTER TABLE {table} RENAME TO mislaid")

    eventually(lambda: f"job={job}" in node.log)
    time.sleep(2.5)  # Several more rounds.

    [line] = [line for line in node.log.splitlines() if f"job={job}" in line]
    assert "WARN" in line


def test_a_failed_delivery_is_logged_without_its_url(installation):
    acme = installation.serve(outbound_allow=LOOPBACK).add_tenant("acme")
    away = Receiver()
    Webhook(acme, away, "unit.created", url=f"{away.url}/hooks?key=sesame")

    add_unit(acme, "A")

    eventually(lambda: "a delivery failed" in acme.node.log)
    assert "Cannot connect" in acme.node.log
    assert "sesame" not in acme.node.log
