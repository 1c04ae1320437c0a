"""Google, Entra, AD FS and GitHub, each as a stand-in with its ways. No real one is called."""

import pytest

from harness.api import ok
from oauth.parties.providers import EntraWithCustomKey, GitHubStandIn, Provider
from oauth.parties.site import Answer

REFUSED = "IdentityNotLinked"


@pytest.fixture
def github(tenant):
    with GitHubStandIn() as server:
        yield Provider(tenant, server, kind="github", trusted_domains=["example.com"])


def address(email, primary=True, verified=True):
    return {"email": email, "primary": primary, "verified": verified}


def test_google_vouches_only_for_addresses_that_it_hosts(tenant, ann, issuer):
    google = Provider(tenant, issuer, kind="google", trusted_domains=["example.com", "gmail.com"])
    bob = tenant.add_user("bob", email="bob@gmail.com")
    anns = {"sub": "1", "email": ann.email}

    assert google.sign_in(**anns, email_verified=True) == REFUSED
    assert google.sign_in(**anns, email_verified=False, hd="example.com") == REFUSED
    assert google.sign_in(**anns, email_verified=True, hd="example.com") == ann.id
    assert google.sign_in(sub="2", email="bob@gmail.com", email_verified="true") == bob.id


def test_entra_vouches_only_with_xms_edov(tenant, ann, issuer):
    entra = Provider(tenant, issuer, kind="entra", trusted_domains=["example.com"])
    anns = {"sub": "1", "email": ann.email}

    assert entra.sign_in(**anns, email_verified=True) == REFUSED
    assert entra.sign_in(**anns, xms_edov=False) == REFUSED
    assert entra.sign_in(sub="1", preferred_username=ann.email, xms_edov=True) == REFUSED
    assert entra.sign_in(**anns, xms_edov=True) == ann.id


def test_github_vouches_only_for_a_verified_primary_address(ann, github):
    octocat = {"id": 7, "login": "octocat", "name": None, "email": ann.email}
    secondary = [address(ann.email, primary=False), address("cat@other.example")]

    assert github.sign_in(**octocat) == REFUSED
    assert github.sign_in(**octocat, emails=[address(ann.email, verified=False)]) == REFUSED
    assert github.sign_in(**octocat, emails=secondary) == REFUSED
    assert github.sign_in(**octocat, emails=[address(ann.email)]) == ann.id
    assert github.issuer.requests[-1].headers["User-Agent"].startswith("Tenantry/")


def test_a_github_account_is_its_number_and_not_its_login(ann, github):
    assert github.sign_in(id=7, login="ann", emails=[address(ann.email)]) == ann.id

    assert github.sign_in(id=7, login="renamed") == ann.id
    assert github.sign_in(id=8, login="ann") == REFUSED


def test_githubs_refusal_with_status_200_is_one(tenant, ann, github):
    ok(tenant.admin.patch(github.path, {"client_secret": "outdated"}))

    assert github.sign_in(id=7, login="ann", emails=[address(ann.email)]) == "ProviderFailed"
    assert github.last_failure() == "GitHub refused the code with bad_verification_code"


@pytest.mark.parametrize("userinfo", [Answer(401), Answer(content={"sub": "1"})])
def test_at_ad_fs_the_id_token_is_enough(tenant, ann, browser, issuer, userinfo):
    ad_fs = Provider(tenant, issuer, trusted_domains=["example.com"])
    issuer.broken = {"/userinfo": userinfo}
    anns = {"sub": "1", "email": ann.email, "upn": "ann@corp.example"}

    assert ad_fs.sign_in(**anns) == REFUSED, "nobody has vouched for the address"
    ad_fs.link(browser, **anns)
    assert ad_fs.sign_in(**anns) == ann.id
    assert ad_fs.sign_in(sub="1") == ann.id
    assert [link["email"] for link in ok(browser.api.get("/auth/identities"))] == [ann.email]


def test_entra_is_asked_for_the_signing_key_of_the_app(tenant, ann):
    with EntraWithCustomKey() as issuer:
        anns = {"sub": "1", "email": ann.email, "xms_edov": True}
        generic = Provider(tenant, issuer, trusted_domains=["example.com"])
        entra = Provider(tenant, issuer, kind="entra", trusted_domains=["example.com"])

        assert generic.sign_in(**anns) == "ProviderFailed"
        assert entra.sign_in(**anns) == ann.id
