"""A provider as a tenant has set it up, and stand-ins for the issuer behind it."""

import base64
import functools
import secrets
import time
from urllib.parse import unquote_plus, urlencode

import jwt
from authlib.oauth2.rfc7636 import create_s256_code_challenge
from cryptography.hazmat.primitives.asymmetric import rsa

from harness.api import ok

from .browser import Browser
from .site import Answer, Site

PROVIDERS = "/api/v1/admin/providers"
CREDENTIALS = {"client_id": "tenantry", "client_secret": "a+secret: 100% & more"}


@functools.cache
def rsa_key(_name):
    return rsa.generate_private_key(65537, 2048)


class Provider:
    def __init__(self, tenant, issuer, **fields):
        body = {"issuer": issuer.url, **CREDENTIALS, **fields}
        created = ok(tenant.admin.post(PROVIDERS, body))
        self.tenant, self.issuer, self.slug = tenant, issuer, created["slug"]
        self.path, self.redirect_uri = f"{PROVIDERS}/{self.slug}", created["redirect_uri"]
        self.start_url = f"{tenant.url}/api/v1/auth/providers/{self.slug}/start"

    def sign_in(self, **person):
        """In a new browser. Returns the id of the user, or the code of the refusal."""
        browser, self.issuer.person = Browser(self.tenant), person
        return outcome(browser, browser.visit(self.start_url))

    def start_link(self, browser):
        return ok(browser.api.post("/auth/identities", {"provider": self.slug}))["redirect_to"]

    def link(self, browser, **person):
        self.issuer.person = person
        return browser.visit(self.start_link(browser))

    def last_failure(self):
        return self.tenant.events("login.failed")[-1]["data"]["message"]


def outcome(browser, place):
    """The id of the user who is now signed in, or the code of the refusal."""
    user, error = browser.user(), place.fragment.get("error")
    assert place.page == f"{browser.tenant.url}/{'login' if error else 'dashboard'}"
    assert not (user and error)
    return error or user["id"]


class StandIn(Site):
    """Signs `person` in at once. Checks the client, the redirect URI and PKCE. A path that
    `broken` names gets that answer in place of the right one."""

    def __init__(self):
        super().__init__()
        self.person, self.codes, self.broken = {}, {}, {}
        self.access_token = secrets.token_urlsafe()

    def answer(self, request):
        return self.broken.get(request.path) or self.routes()[request.path](request)

    def authorize(self, request):
        code = secrets.token_urlsafe()
        self.codes[code] = asked = request.params
        query = urlencode({"code": code, "state": asked["state"]})
        return Answer(302, headers={"Location": f"{asked['redirect_uri']}?{query}"})

    def redeem(self, request):
        """The authorization request behind the code, if all is in order."""
        form, asked = request.params, self.codes.pop(request.params["code"], None)
        shown = [form.get(name) for name in CREDENTIALS]
        if basic := request.headers.get("Authorization", "").removeprefix("Basic "):
            shown = list(map(unquote_plus, base64.b64decode(basic).decode().split(":")))
        is_right = (
            asked
            and shown == list(CREDENTIALS.values())
            and form["redirect_uri"] == asked["redirect_uri"]
            and create_s256_code_challenge(form["code_verifier"]) == asked["code_challenge"]
        )
        return asked if is_right else None

    def for_bearer(self, content):
        expected = f"Bearer {self.access_token}"
        return lambda request: (
            Answer(content=content) if request.headers["Authorization"] == expected else Answer(401)
        )


class OpenIdStandIn(StandIn):
    """`person` holds claims of the ID token, which replace the usual ones; `None` drops one."""

    def __init__(self):
        super().__init__()
        self.signing = {"key": rsa_key("published"), "algorithm": "RS256"}
        self.userinfo = {}
        self.metadata = {
            "issuer": self.url,
            "authorization_endpoint": f"{self.url}/authorize",
            "token_endpoint": f"{self.url}/token",
            "userinfo_endpoint": f"{self.url}/userinfo",
            "jwks_uri": f"{self.url}/keys",
            "token_endpoint_auth_methods_supported": ["client_secret_post", "client_secret_basic"],
        }

    def routes(self):
        key = jwt.algorithms.RSAAlgorithm.to_jwk(rsa_key("published").public_key(), as_dict=True)
        return {
            "/.well-known/openid-configuration": lambda _: Answer(content=self.metadata),
            "/keys": lambda _: Answer(content={"keys": [{**key, "kid": "1"}]}),
            "/authorize": self.authorize,
            "/token": self.token,
            "/userinfo": self.for_bearer(self.person | self.userinfo),
        }

    def token(self, request):
        if not (asked := self.redeem(request)):
            return Answer(400, {"error": "invalid_grant"})
        now = int(time.time())
        usual = {"iss": self.url, "aud": asked["client_id"], "nonce": asked["nonce"]}
        claims = usual | {"iat": now, "exp": now + 600} | self.person
        claims = {name: value for name, value in claims.items() if value is not None}
        id_token = jwt.encode(claims, headers={"kid": "1"}, **self.signing)
        return Answer(content={"id_token": id_token, "access_token": self.access_token})


class EntraWithCustomKey(OpenIdStandIn):
    """Names the key that it signs with only to someone who asks with the app's id."""

    def routes(self):
        return super().routes() | {
            "/.well-known/openid-configuration": self.discovery,
            "/usual-keys": lambda _: Answer(content={"keys": []}),
        }

    def discovery(self, request):
        if request.params.get("appid") == CREDENTIALS["client_id"]:
            return Answer(content=self.metadata)
        return Answer(content=self.metadata | {"jwks_uri": f"{self.url}/usual-keys"})


class GitHubStandIn(StandIn):
    """Laid out as an Enterprise Server. `person` is the user, with their `emails`."""

    def routes(self):
        user = {name: value for name, value in self.person.items() if name != "emails"}
        return {
            "/login/oauth/authorize": self.authorize,
            "/login/oauth/access_token": self.token,
            "/api/v3/user": self.for_bearer(user),
            "/api/v3/user/emails": self.for_bearer(self.person.get("emails", [])),
        }

    def token(self, request):
        # GitHub answers with a form unless it is asked for JSON, and refuses with status 200.
        if self.redeem(request) and request.headers["Accept"] == "application/json":
            return Answer(content={"access_token": self.access_token, "token_type": "bearer"})
        return Answer(content={"error": "bad_verification_code"})
