"""Users in every state, in the tenant acme."""

import secrets

from harness import totp
from harness.api import User, ok

from .common import add, add_named, note_password, note_token

# Made by PHP's password_hash.
IMPORTED = {
    "password": "plum tractor lantern",
    "hash": "$2y$10$kJ4A/WSvilYmJUEn6i7kPuFF1/RiPia7UOJf0dUKJEU1QQ94137nu",
}
UNKNOWN = (401, "InvalidCredentials")


def add_active(acme, known):
    """Returns the one who is to be the approver."""
    details = {"first_name": "Ann", "last_name": "Lee", "phone": "+49 40 1234", "external_id": "E1"}
    ann, bob = acme.add_user("ann", username="ann", **details), acme.add_user("bob")
    cem = acme.add_user("cem", password=None, password_hash=IMPORTED["hash"])
    cem.password = IMPORTED["password"]
    known["users"] = {"approver": vars(ann), "second_factor": vars(bob), "imported": vars(cem)}
    known["totp_secret"], recovery_codes = totp.enrol(acme.bearing(acme.sign_in(bob)))
    known["recovery_code"] = recovery_codes[0]

    named = {"María López": "ml", "Ana Maria de Souza": "ams"}
    known["named"] = {}
    for name, mailbox in named.items():
        user = add_named(acme, mailbox, name)
        known["named"][name] = user.id
        note_password(known, acme, user)
    return ann


def add_shut_out(acme, known):
    """Each held a role and a token before."""
    for name, method, path, refusal in [
        ("suspended", "POST", "/suspend", (403, "UserSuspended")),
        ("deleted", "DELETE", "", UNKNOWN),
        ("erased", "POST", "/erase", UNKNOWN),
    ]:
        user = acme.add_user(name, roles=["viewer"])
        note_token(known, acme, acme.sign_in(user))
        ok(acme.admin.request(method, f"/api/v1/admin/users/{user.id}{path}"))
        note_password(known, acme, user, refusal)

    locked = acme.add_user("locked", roles=["viewer"])
    note_token(known, acme, acme.sign_in(locked), locked)
    for _ in range(5):
        acme.login(locked, password="wrong")
    note_password(known, acme, locked, (423, "AccountLocked"))

    acme.login(User("nobody@example.com", "wrong"))
    known["addresses"]["acme"] = [f"{name}@example.com" for name in ("nobody", "erased", "ann")]


def add_halfway(acme, known):
    """Users with something begun and not finished."""
    add(acme, "users", name="Invited", email="invited@example.com")

    unverified = User("unverified@example.com", secrets.token_urlsafe(16))
    body = {"name": "Unverified", "email": unverified.email, "password": unverified.password}
    ok(acme.guest.post("/api/v1/auth/register", body))
    note_password(known, acme, unverified, (403, "EmailNotVerified"))

    acme.configure(password={"history": 3})
    gus = acme.add_user("gus")
    api, former = acme.bearing(acme.sign_in(gus)), gus.password
    gus.password = secrets.token_urlsafe(16)
    change = {"current_password": former, "password": gus.password}
    ok(api.post("/api/v1/auth/password/change", change))
    ok(api.post("/api/v1/auth/mfa/totp"))
    ok(api.patch("/api/v1/auth/me", {"email": "gus.new@example.com"}))
    acme.forgot_password(gus)
    acme.login(gus, password="wrong")
    known["changed_password"] = {"user": vars(gus), "former": former}
