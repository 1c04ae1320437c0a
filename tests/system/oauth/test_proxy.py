"""Webhooks and providers through the operator's egress proxy."""

import pytest

from harness.api import refusal
from harness.proxy import Proxy
from oauth.parties import LOOPBACK
from oauth.parties.providers import Provider
from oauth.parties.receiver import WEBHOOKS, Receiver, Webhook

REFUSED = "The operator's proxy is away, or did not let the request through"


@pytest.fixture
def proxy(installation):
    with Proxy() as proxy:
        installation.settings |= {"outbound_proxy": proxy.url, "outbound_allow": LOOPBACK}
        yield proxy


@pytest.fixture
def secure_receiver(tls):
    with Receiver(tls) as receiver:
        yield receiver


def test_a_webhook_goes_through_the_proxy(proxy, acme, receiver):
    proxy.ports.add(receiver.port)
    webhook = Webhook(acme, receiver, "user.created")

    acme.add_user("ann")

    webhook.heard(1)
    assert proxy.asked == [("POST", receiver.port)]


def test_https_is_tunnelled_and_the_receiver_learns_no_password(proxy, secure_receiver, acme):
    proxy.ports.add(secure_receiver.port)
    webhook = Webhook(acme, secure_receiver, "user.created")

    acme.add_user("ann")

    webhook.heard(1)
    assert proxy.asked == [("CONNECT", secure_receiver.port)]
    assert "Proxy-Authorization" not in secure_receiver.requests[0].headers


def test_the_certificate_is_still_checked(proxy, secure_receiver, installation):
    proxy.ports.add(secure_receiver.port)
    acme = installation.serve(SSL_CERT_FILE=None).add_tenant("acme")
    webhook = Webhook(acme, secure_receiver, "user.created")

    acme.add_user("ann")

    assert "certificate is not trusted" in webhook.attempted()["failure"]
    assert secure_receiver.requests == []


def test_a_provider_is_reached_through_the_proxy(proxy, acme, issuer):
    proxy.ports.add(issuer.port)
    ann, company = acme.add_user("ann"), Provider(acme, issuer, trusted_domains=["example.com"])

    assert company.sign_in(sub="1", email=ann.email, email_verified=True) == ann.id

    assert [method for method, _ in proxy.asked] == ["GET", "POST", "GET"]


def test_a_refusal_by_the_proxy_is_named_and_not_gone_around(proxy, secure_receiver, acme):
    webhook = Webhook(acme, secure_receiver, "user.created")

    acme.add_user("ann")

    assert webhook.attempted()["failure"] == REFUSED
    assert secure_receiver.requests == []
    assert "p%40ss" not in acme.node.log
    assert "p@ss" not in acme.node.log


def test_a_wrong_password_for_the_proxy_is_named(proxy, installation, receiver):
    node = installation.serve(outbound_proxy=proxy.url.replace("word", "phrase"))
    acme = node.add_tenant("acme")
    webhook = Webhook(acme, receiver, "user.created")

    acme.add_user("ann")

    assert webhook.attempted()["failure"] == REFUSED


def test_the_proxy_is_not_asked_for_a_private_address(proxy, installation, receiver):
    proxy.ports.add(receiver.port)
    allowing = installation.serve()
    acme = allowing.add_tenant("acme")
    webhook = Webhook(acme, receiver, "user.created")
    allowing.stop()
    installation.serve(port=allowing.port, outbound_allow=None)

    acme.add_user("ann")

    assert webhook.attempted()["failure"].startswith("The address is private")
    another = acme.admin.post(WEBHOOKS, {"url": receiver.url, "events": ["*"]})
    assert refusal(another) == (422, "ValidationFailed")
    assert proxy.asked == []
