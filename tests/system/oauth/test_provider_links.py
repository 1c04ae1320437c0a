"""A signed-in user links and unlinks accounts at providers."""

import pytest

from harness.api import User, ok, refusal
from harness.mail import link_token
from harness.waiting import eventually
from oauth.parties import LOOPBACK, on_every_database
from oauth.parties.application import Application
from oauth.parties.browser import Browser
from oauth.parties.providers import Provider


@pytest.fixture
def provider(tenant, issuer):
    return Provider(tenant, issuer, create_users=True)


@on_every_database
def test_a_link_signs_its_user_in_until_it_is_removed(tenant, ann, browser, provider):
    back = provider.link(browser, sub="a-1", email="private@other.example", email_verified=False)

    assert back.url == f"{tenant.url}/account/security"
    assert provider.sign_in(sub="a-1") == ann.id
    [link] = browser.api.every("/auth/identities")
    assert link["email"] == "private@other.example"
    ok(browser.api.delete(f"/auth/identities/{link['id']}"))
    assert provider.sign_in(sub="a-1") == "IdentityNotLinked"


def test_nobody_takes_or_removes_the_link_of_another(tenant, ann, browser, provider):
    provider.link(browser, sub="a-1")
    [link], bobs = browser.api.every("/auth/identities"), Browser(tenant)
    bobs.sign_in(tenant.add_user("bob"))

    assert provider.link(bobs, sub="a-1").fragment == {"error": "IdentityTaken"}
    assert bobs.api.delete(f"/auth/identities/{link['id']}").status_code == 404
    assert provider.sign_in(sub="a-1") == ann.id


def test_a_link_ends_only_in_the_session_that_began_it(tenant, browser, provider):
    url, provider.issuer.person = provider.start_link(browser), {"sub": "a-1"}

    assert Browser(tenant).visit(url).fragment == {"error": "ProviderFailed"}
    ok(browser.api.post("/auth/logout"))
    assert browser.visit(url).fragment == {"error": "Unauthenticated"}
    assert tenant.events("identity.linked") == []


def test_the_only_way_in_that_works_cannot_be_removed(tenant, issuer, provider):
    browser = Browser(tenant)
    provider.issuer.person = {"sub": "b-2", "email": "bob@example.com", "email_verified": True}
    browser.visit(provider.start_url)
    [link], former = browser.api.every("/auth/identities"), Provider(tenant, issuer, name="Former")
    assert former.link(browser, sub="b-1").fragment == {}

    ok(tenant.admin.patch(former.path, {"enabled": False}))

    assert refusal(browser.api.delete(f"/auth/identities/{link['id']}")) == (409, "Conflict")


def test_links_go_with_their_provider(tenant, browser, issuer, provider):
    provider.link(browser, sub="a-1")

    ok(tenant.admin.delete(provider.path))

    assert Provider(tenant, issuer).sign_in(sub="a-1") == "IdentityNotLinked"


def test_an_erased_person_leaves_no_link_or_trace(tenant, ann, browser, provider):
    provider.link(browser, sub="subject-of-ann", email="private@other.example")

    ok(tenant.admin.post(f"/api/v1/admin/users/{ann.id}/erase"))

    assert "subject-of-ann" not in tenant.export_audit()
    assert provider.sign_in(sub="subject-of-ann") == "IdentityNotLinked"


def test_a_link_made_under_an_unproven_address_ends_with_the_owners_reset(
    installation, inbox, issuer
):
    shop = installation.serve(outbound_allow=LOOPBACK).add_tenant("shop", preset="web-session")
    provider, squatter = Provider(shop, issuer), User("bob@example.com", "not Bob's password")
    body = {"name": "Not Bob", "email": squatter.email, "password": squatter.password}
    user = ok(shop.guest.post("/api/v1/auth/register", body))["user"]
    provider.link(Browser(shop).sign_in(squatter), sub="squatter")
    assert provider.sign_in(sub="squatter") == user["id"]
    inbox.wait_for(1)

    shop.forgot_password(squatter)
    reset = {"token": link_token(inbox.wait_for(2)[1]), "password": "Bob's own password"}
    ok(shop.guest.post("/api/v1/auth/password/reset", reset))

    assert provider.sign_in(sub="squatter") == "IdentityNotLinked"


def test_a_rescue_removes_the_links_consents_and_sessions_from_before(installation, issuer):
    acme = installation.serve(outbound_allow=LOOPBACK).add_tenant("acme")
    provider, boss = Provider(acme, issuer), acme.add_user("boss")
    browser = Browser(acme).sign_in(boss)
    provider.link(browser, sub="outsider")
    assert provider.sign_in(sub="outsider") == boss.id
    Application.for_users(acme, first_party=False).tokens(browser, scope="openid")
    assert len(browser.api.every("/auth/consents")) == 1
    rescued = User(boss.email, "a password for the rescue")

    options = ("--tenant", "acme", "--email", rescued.email, "--password", rescued.password)
    installation.succeeds("create-admin", "--rescue", *options)

    assert provider.sign_in(sub="outsider") == "IdentityNotLinked"
    admin = Browser(acme).sign_in(rescued)
    assert admin.api.every("/auth/identities") == []
    assert admin.api.every("/auth/consents") == []
    eventually(lambda: browser.user() is None)
