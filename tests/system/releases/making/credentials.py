"""One user's credentials of every kind, and the clients that she uses."""

from harness.api import ok

from .common import add, add_client, bearer, cookie, personal_token, refresh_token


def add_sign_ins(acme, known, user):
    sign_ins = {}
    for kind in ("jwt", "opaque"):
        acme.configure(token={"format": kind})
        answer = ok(acme.login(user, device_name=f"Phone with {kind}"))
        sign_ins[kind] = bearer(answer["token"])
    known["sign_ins"] = sign_ins | {"cookie": cookie(acme, user)}
    known["sign_ins_expire_at"] = answer["expires_at"]

    revoked = known["revoked_token"] = acme.sign_in(user)
    known["personal_token"] = personal_token(acme, bearer(revoked))
    known["narrow_token"] = personal_token(acme, bearer(revoked), abilities=["profile.read"])
    acme.logout(revoked)
    known["accounts"]["approver"] = {"tenant": acme.slug, "token": known["personal_token"]}


def add_clients(acme, known):
    session = known["sign_ins"]["cookie"]
    erp = add_client(acme, "ERP", "client_credentials", first_party=True, roles=["viewer"])
    # The first one is spent, which the database remembers too.
    form = {"grant_type": "refresh_token", "refresh_token": refresh_token(acme, erp, session)}
    renewed = acme.guest.post("/oauth/token", data=form, auth=erp).json()
    known["refresh_token"] = renewed["refresh_token"]
    known["client"] = erp[0], add(acme, f"clients/{erp[0]}/secret")["client_secret"]

    scanner = add_client(acme, "Expense scanner", access_token_alg="RS256")
    refresh_token(acme, scanner, session, "openid email invoices.read")
    add_client(acme, "Mobile app", public=True)


def rotate_keys(acme):
    """So that the stored JWT was signed by a retired key."""
    acme.admin.post("/api/v1/admin/keys/rotate").raise_for_status()
