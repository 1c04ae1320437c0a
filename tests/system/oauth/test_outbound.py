"""The guard on URLs that tenants supply, against servers of the test's own on loopback."""

from harness.api import refusal
from oauth.parties import LOOPBACK
from oauth.parties.providers import CREDENTIALS, PROVIDERS, Provider
from oauth.parties.receiver import WEBHOOKS, Webhook

PRIVATE = "The address is private, and the operator has not allowed it"


def test_by_default_no_spelling_of_loopback_is_accepted(acme, receiver):
    for host in (
        "127.0.0.1",
        "localhost",
        "127.1",
        "127.0.0.1..",
        "2130706433",
        "[::ffff:127.0.0.1]",
    ):
        url = f"http://{host}:{receiver.port}"
        responses = [
            acme.admin.post(WEBHOOKS, {"url": url, "events": ["*"]}),
            acme.admin.post(PROVIDERS, {"issuer": url, **CREDENTIALS}),
        ]

        for response in responses:
            assert refusal(response) == (422, "ValidationFailed"), host
            assert response.json()["details"][0]["message"] == PRIVATE


def test_an_allowed_address_is_reached_by_name_too(tenant, receiver):
    webhook = Webhook(
        tenant, receiver, "user.created", url=f"http://localhost:{receiver.port}/a?b=c"
    )

    tenant.add_user("ann")

    webhook.heard(1)
    assert [(request.path, request.params["b"]) for request in receiver.requests] == [("/a", "c")]


def test_what_was_set_up_while_allowed_is_not_reached_afterwards(installation, receiver, issuer):
    allowing = installation.serve(outbound_allow=LOOPBACK)
    acme = allowing.add_tenant("acme")
    webhook, provider = Webhook(acme, receiver, "user.created"), Provider(acme, issuer)
    allowing.stop()
    installation.serve(port=allowing.port)

    acme.add_user("ann")

    assert webhook.attempted()["failure"] == PRIVATE
    assert provider.sign_in(sub="a-1") == "ProviderFailed"
    assert receiver.requests == issuer.requests == []


def test_a_proxy_in_the_environment_is_no_way_around(installation, receiver, issuer):
    node = installation.serve(outbound_allow=LOOPBACK, HTTP_PROXY=issuer.url, ALL_PROXY=issuer.url)
    acme = node.add_tenant("acme")
    webhook = Webhook(acme, receiver, "user.created")

    acme.add_user("ann")

    webhook.heard(1)
    assert issuer.requests == []
