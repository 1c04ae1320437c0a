"""The admin and the operator learn the true cause when a provider fails."""

from urllib.parse import urlencode

import pytest
from cryptography.hazmat.primitives.asymmetric import ec

from oauth.parties.browser import Browser
from oauth.parties.providers import CREDENTIALS, Provider
from oauth.parties.site import Answer

ANN = {"sub": "a-1", "email": "ann@example.com", "email_verified": True}


@pytest.fixture
def company(tenant, ann, issuer):
    return Provider(tenant, issuer, trusted_domains=["example.com"])


def cause_of_failure(provider):
    assert provider.sign_in(**ANN) == "ProviderFailed"
    return provider.last_failure()


def refuse(issuer, error, description):
    issuer.broken = {"/token": Answer(401, {"error": error, "error_description": description})}


def test_an_expired_secret_is_named_to_the_admin_and_in_the_log(tenant, issuer, company):
    expired = "AADSTS7000222: The provided client secret keys for app 'tenantry' are expired."
    refuse(issuer, "invalid_client", f"{expired}\r\nTrace ID: 1234")

    cause = cause_of_failure(company)

    assert cause == f"The provider's token endpoint answered invalid_client: {expired}"
    [line] = [line for line in tenant.node.log.splitlines() if expired in line]
    assert "WARN" in line
    assert company.slug in line


def test_a_secret_that_the_provider_quotes_is_hidden(tenant, issuer, company):
    secret = CREDENTIALS["client_secret"]
    refuse(issuer, "invalid_client", f"Not {secret} in {urlencode({'client_secret': secret})}")

    assert cause_of_failure(company).endswith("Not [hidden] in client_secret=[hidden]")
    assert secret not in tenant.node.log


def test_of_a_refusal_that_may_name_the_person_only_the_codes_are_kept(issuer, company):
    refuse(issuer, "invalid_grant", "AADSTS50057: The account of ann@example.com is disabled.")

    assert cause_of_failure(company).endswith("answered invalid_grant (AADSTS50057)")


def test_a_refusal_that_the_browser_brings_keeps_its_number(tenant, company):
    browser = Browser(tenant)
    callback = browser.step(browser.step(company.start_url).url)
    refusal = {"error": "access_denied", "error_description": "AADSTS50105: Ann has no role"}

    browser.visit(f"{callback.page}?{urlencode(callback.query | refusal)}")

    assert company.last_failure() == "The provider answered access_denied (AADSTS50105)"


def test_an_algorithm_that_we_lack_is_named(issuer, company):
    issuer.signing = {"key": ec.generate_private_key(ec.SECP521R1()), "algorithm": "ES512"}

    assert "the algorithm ES512, which is not supported" in cause_of_failure(company)


def test_an_encrypted_id_token_is_named(issuer, company):
    header = "eyJhbGciOiJSU0EtT0FFUCIsImVuYyI6IkEyNTZHQ00ifQ"  # RSA-OAEP and A256GCM
    issuer.broken = {"/token": Answer(content={"id_token": f"{header}.a.b.c.d"})}

    assert "is encrypted" in cause_of_failure(company)


def test_a_key_that_is_not_published_is_named(issuer, company):
    issuer.broken = {"/keys": Answer(content={"keys": []})}

    assert "not in the provider's key set" in cause_of_failure(company)


def test_a_userinfo_endpoint_that_is_down_is_named(issuer, company):
    issuer.broken = {"/userinfo": Answer(503)}

    assert company.sign_in(sub="a-1") == "ProviderFailed"
    assert company.last_failure() == "The provider's userinfo endpoint: The answer has status 503"
