"""What the service says to aiosmtpd, and what it makes of refusals."""

import time

import pytest
from aiosmtpd.smtp import AuthResult

from harness.api import ok
from harness.mail import Inbox, recipient
from harness.waiting import eventually

PASSWORD = "sesame-4711"


class Logins(list):
    """Whether each password came over TLS."""

    def __call__(self, _server, session, _envelope, _mechanism, given):
        self.append(session.ssl is not None)
        return AuthResult(success=given.password == PASSWORD.encode(), handled=False)


@pytest.fixture
def logins():
    return Logins()


@pytest.fixture
def relay(tls, logins):
    """Offers STARTTLS, but takes a password without it too."""
    with Inbox(tls_context=tls, authenticator=logins, auth_require_tls=False) as inbox:
        inbox.url = f"smtp://erp:{PASSWORD}@localhost:{inbox.port}"
        yield inbox


def invite(tenant, name="ann"):
    body = {"name": name, "email": f"{name}@example.com"}
    return ok(tenant.admin.post("/api/v1/admin/users", body))["id"]


def bounce_of(tenant, user):
    return ok(tenant.admin.get(f"/api/v1/admin/users/{user}")).get("mail_bounce")


def wait_for_log(tenant, text):
    eventually(lambda: text in tenant.node.log)


def test_the_greeting_names_the_public_host(installation, inbox):
    invite(installation.serve(public_url="https://id.example.com").add_tenant("acme"))

    inbox.wait_for()
    assert [session.host_name for session in inbox.sessions] == ["id.example.com"]


@pytest.mark.parametrize("is_trusted", [True, False])
def test_a_password_goes_only_after_starttls(installation, relay, logins, is_trusted):
    trust = {} if is_trusted else {"SSL_CERT_FILE": None}
    invite(installation.serve(smtp_url=relay.url, **trust).add_tenant("acme"))

    relay.wait_for()
    assert logins == [True]


@pytest.mark.parametrize("mode", ["required", "opportunistic"])
def test_where_tls_is_asked_for_an_untrusted_server_gets_no_password(
    installation, relay, logins, mode
):
    node = installation.serve(smtp_url=f"{relay.url}?tls={mode}", SSL_CERT_FILE=None)
    acme = node.add_tenant("acme")
    invite(acme)

    wait_for_log(acme, "cannot set up TLS with the mail server")
    assert logins == []


def test_tls_off_is_the_way_out(installation, relay, logins):
    invite(installation.serve(smtp_url=f"{relay.url}?tls=off").add_tenant("acme"))

    relay.wait_for()
    assert logins == [False]


def test_a_relay_without_a_password_needs_no_good_certificate(installation, relay):
    node = installation.serve(smtp_url=f"smtp://localhost:{relay.port}", SSL_CERT_FILE=None)
    invite(node.add_tenant("acme"))

    assert recipient(relay.wait_for()[0]) == "ann@example.com"


def test_a_wrong_password_loses_no_mail_and_is_not_logged(installation, relay):
    mistaken = installation.serve(smtp_url=relay.url.replace(PASSWORD, "sesame-0815"))
    acme = mistaken.add_tenant("acme")
    ann = invite(acme)
    wait_for_log(acme, "cannot log in at the mail server: 535")
    mistaken.stop()

    installation.serve(port=mistaken.port, smtp_url=relay.url)

    relay.wait_for()
    assert bounce_of(acme, ann) is None
    assert "sesame" not in mistaken.log


def test_a_refused_sender_is_tried_again(inbox, acme):
    inbox.refusals["MAIL"] = "550 5.7.1 Not from there"
    ann = invite(acme)
    wait_for_log(acme, "did not take the sender: 550 5.7.1 Not from there")

    inbox.refusals.clear()

    inbox.wait_for()
    assert bounce_of(acme, ann) is None


@pytest.mark.parametrize("step", ["RCPT", "DATA"])
def test_a_refused_recipient_or_message_bounces_and_the_next_mail_goes(inbox, acme, step):
    inbox.refusals[step] = "550 Not for ann@example.com"
    ann = invite(acme)

    bounce = eventually(lambda: bounce_of(acme, ann))

    assert (bounce["mail"], bounce["reason"]) == ("invitation", "550 Not for ann@example.com")
    assert "a mail bounced" in acme.node.log
    assert "ann@example.com" not in acme.node.log
    inbox.refusals.clear()
    invite(acme, "bob")
    assert list(map(recipient, inbox.wait_for())) == ["bob@example.com"]


def test_a_connection_is_used_again_unless_the_server_hung_up(installation):
    with Inbox(timeout=2) as inbox:
        acme = installation.serve(smtp_url=inbox.url).add_tenant("acme")
        for count, name in enumerate(["ann", "bob"], 1):
            invite(acme, name)
            inbox.wait_for(count)
        time.sleep(3)  # Past the server's patience.
        invite(acme, "cem")
        inbox.wait_for(3)

    first, second, third = inbox.sessions
    assert first is second
    assert second is not third
    assert "cannot send a mail yet" not in acme.node.log
