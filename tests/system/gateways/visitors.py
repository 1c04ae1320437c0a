"""The headers that visitors send."""

from harness.api import ok

ELSEWHERE = "https://elsewhere.example"
PREFLIGHT = {"Origin": ELSEWHERE, "Access-Control-Request-Method": "PUT"}


def bearing(token):
    return {"Authorization": f"Bearer {token}"}


def session_of(tenant, user):
    """Signs in, and returns `tenantry_session=…`."""
    return tenant.login(user, cookie=True).headers["Set-Cookie"].partition(";")[0]


def limited_to(tenant, user, *abilities):
    owner = tenant.bearing(tenant.sign_in(user))
    body = {"name": "Export", "abilities": abilities}
    return bearing(ok(owner.post("/api/v1/auth/tokens", body))["token"])
