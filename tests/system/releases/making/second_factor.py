"""A tenant that came to require a second factor, with credentials from before."""

from harness import totp

from .common import add_client, bearer, cookie, make_lasting, personal_token, refresh_token


def add_strict_tenant(node, known):
    bank = make_lasting(node.add_tenant("bank"))
    admin, clerk = bank.add_user("tess", roles=["tenant-admin"]), bank.add_user("noah")
    client = add_client(bank, "Back office", first_party=True)

    def every_kind(codes):
        """`codes` has one for each of the two sign-ins."""
        token, session = bank.sign_in(admin, code=codes[0]), cookie(bank, admin, code=codes[1])
        return {
            "headers": {
                "token": bearer(token),
                "cookie": session,
                "personal": bearer(personal_token(bank, session)),
            },
            "refresh_token": refresh_token(bank, client, session, "openid iam.users.read"),
        }

    before = every_kind([None, None])
    secret, recovery_codes = totp.enrol(bank.bearing(bank.sign_in(admin)))
    after = every_kind(recovery_codes)
    clerks_token = bank.sign_in(clerk)
    bank.configure(mfa={"required": "all"})
    known["strict"] = {
        "tenant": bank.slug,
        "client": client,
        "admin": vars(admin),
        "totp_secret": secret,
        "spent_recovery_code": recovery_codes[0],
        "credentials": {"before_enrolment": before, "after_enrolment": after},
        "factorless": vars(clerk),
        "factorless_token": clerks_token,
    }
