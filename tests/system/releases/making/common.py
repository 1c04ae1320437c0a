"""What the steps share."""

from httpx import URL

from harness.api import ok

TEN_YEARS = 10 * 365 * 86_400
FAR_OFF = "2999-01-01T00:00:00Z"
CALLBACK = "https://erp.example.com/signed-in"


def add(tenant, things, **fields):
    return ok(tenant.admin.post(f"/api/v1/admin/{things}", fields))


def make_lasting(tenant):
    """Also lets a test try every refused sign-in within a minute."""
    tenant.configure(
        token={"lifetime_seconds": TEN_YEARS},
        session={"idle_seconds": TEN_YEARS, "max_seconds": TEN_YEARS},
        lockout={"duration_seconds": TEN_YEARS},
        rate_limit={"login": {"attempts": 100}},
    )
    return tenant


def add_named(tenant, mailbox, name, **fields):
    """For a name that the address does not give away."""
    user = tenant.add_user(mailbox, **fields)
    ok(tenant.admin.patch(f"/api/v1/admin/users/{user.id}", {"name": name}))
    return user


def note_password(known, tenant, user, refusal=None):
    """Doesn't try it, since a sign-in would replace an imported hash."""
    known["passwords"].append({"tenant": tenant.slug, "user": vars(user), "refusal": refusal})


def note_token(known, tenant, token, user=None):
    """One with no user must be refused."""
    known["tokens"].append({"tenant": tenant.slug, "token": token, "user_id": user and user.id})


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


def cookie(tenant, user, **fields):
    session = tenant.login(user, cookie=True, **fields).cookies["tenantry_session"]
    return {"Cookie": f"tenantry_session={session}"}


def personal_token(tenant, headers, **fields):
    body = {"name": "Nightly export", "expires_at": FAR_OFF, **fields}
    return ok(tenant.guest.post("/api/v1/auth/tokens", body, headers=headers))["token"]


def add_client(tenant, name, *more_grants, **fields):
    """Returns its id and secret."""
    grants = ["authorization_code", "refresh_token", *more_grants]
    client = add(
        tenant, "clients", name=name, grant_types=grants, redirect_uris=[CALLBACK], **fields
    )
    return client["client_id"], client["client_secret"]


def refresh_token(tenant, client, cookie, scope="openid"):
    """The user consents if asked."""
    request = {"client_id": client[0], "redirect_uri": CALLBACK}
    authorize = request | {"response_type": "code", "scope": f"{scope} offline_access"}
    answer = tenant.guest.get("/oauth/authorize", params=authorize, headers=cookie)
    back = URL(answer.headers["Location"])
    if "code" not in back.params:
        consent = {"request": back.query.decode(), "approve": True}
        given = ok(tenant.guest.post("/api/v1/auth/consents", consent, headers=cookie))
        back = URL(given["redirect_to"])
    exchange = request | {"grant_type": "authorization_code", "code": back.params["code"]}
    return tenant.guest.post("/oauth/token", data=exchange, auth=client).json()["refresh_token"]
