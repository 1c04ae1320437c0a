"""What an earlier release stored and issued still works. make_release.py adds a release."""

import json

import pytest
from standardwebhooks import Webhook

from harness import totp
from harness.api import User, ok, refusal
from harness.mail import link_token, recipient
from harness.waiting import eventually
from oauth.parties import LOOPBACK
from releases import answers, stored
from releases.comparing import assert_holds, without
from releases.partner import Partner
from releases.stored import sign_ins_are_live

on_every_dump = pytest.mark.parametrize("known", stored.dumps_of(), indirect=True)
on_every_database = pytest.mark.parametrize(
    "known", [stored.SMALL, *stored.dumps_of()], indirect=True
)


@pytest.fixture
def known(request, installation):
    known = stored.restore(request, installation)
    return known | {name: User(**user) for name, user in known["users"].items()}


@pytest.fixture
def acme(known, node):
    return node.tenant("acme")


@pytest.fixture
def partner(known, installation):
    with Partner() as partner:
        installation.settings["outbound_allow"] = LOOPBACK
        yield partner


@pytest.fixture
def _within_ten_years(known):
    if not sign_ins_are_live(known):
        pytest.skip("the stored sign-ins and locks have run out")


def delivered(partner, path, secret):
    request = eventually(lambda: [sent for sent in partner.requests if sent.path == path])[0]
    return Webhook(secret).verify(request.body, dict(request.headers))


def assert_answers_as_recorded(node, known):
    """An admin comes to hold the built-in permissions that a later release adds."""
    added = [
        name
        for name in answers.built_in_permissions(node)
        if name not in known["built_in_permissions"]
    ]
    assert_holds(known["answers"], without(added, answers.read(node, known)))


def assert_log_continues(installation, tenant, recorded):
    *events, checkpoint = recorded
    assert_holds(events, tenant.events()[: len(events)])
    earlier = installation.write("earlier.jsonl", "".join(f"{json.dumps(e)}\n" for e in recorded))
    export = installation.write("audit.jsonl", tenant.export_audit())
    kept = installation.write("checkpoint.jsonl", json.dumps(checkpoint))
    for file in (earlier, export):
        output = installation.succeeds("audit", "verify", file, "--checkpoint", kept)
        assert output.startswith("Verified"), tenant.slug


@on_every_database
def test_passwords_sign_in(known, acme):
    for user in (known["approver"], known["imported"]):
        assert acme.login(user, password="wrong").status_code == 401
        assert ok(acme.login(user))["user"]["id"] == user.id


@on_every_database
def test_the_second_factor_is_asked_for_and_accepted(known, acme):
    user = known["second_factor"]

    assert refusal(acme.login(user)) == (401, "MfaRequired")
    # A step ahead, since the present code may be the one that confirmed the enrolment.
    for code in (totp.code(known["totp_secret"], steps_ahead=1), known["recovery_code"]):
        assert acme.accepts(acme.sign_in(user, code=code))


@on_every_database
def test_credentials_stay_as_they_were(known, acme):
    assert acme.accepts(known["personal_token"])
    assert not acme.accepts(known["revoked_token"])
    for kind, headers in known["sign_ins"].items():
        answer = acme.guest.get("/api/v1/auth/me", headers=headers)
        assert answer.status_code == (200 if sign_ins_are_live(known) else 401), kind


@on_every_database
def test_an_oauth_client_keeps_its_secret_and_its_refresh_token(known, acme):
    def status_of(**form):
        return acme.guest.post("/oauth/token", data=form, auth=tuple(known["client"])).status_code

    assert status_of(grant_type="client_credentials") == 200
    refreshed = status_of(grant_type="refresh_token", refresh_token=known["refresh_token"])
    assert refreshed == (200 if sign_ins_are_live(known) else 400)


@on_every_database
def test_a_webhook_keeps_its_secret(known, partner, acme):
    webhook, url = known["webhook"], f"{partner.url}/hooks/moved"
    ok(acme.admin.patch(f"/api/v1/admin/webhooks/{webhook['id']}", {"url": url}))

    ok(acme.admin.post(f"/api/v1/admin/users/{known['approver'].id}/suspend"))

    assert delivered(partner, "/hooks/moved", webhook["secret"])["type"] == "user.suspended"


@on_every_database
def test_a_grant_keeps_its_unit_and_limit(known, acme):
    asked = [("HAM", "10000.50"), ("HAM", "10000.51"), ("LYO", "1")]
    checks = [
        {"permission": "invoices.approve", "unit": unit, "amount": amount, "currency": "EUR"}
        for unit, amount in asked
    ]

    api = acme.bearing(known["personal_token"])
    answers = ok(api.post("/api/v1/access/check/batch", {"checks": checks}))

    assert [answer["allowed"] for answer in answers] == [True, False, False]


@on_every_database
def test_the_audit_log_continues(installation, known, acme):
    acme.add_user("dora")
    export = installation.write("audit.jsonl", acme.export_audit())
    checkpoint = installation.write("checkpoint.jsonl", known["checkpoint"])

    output = installation.succeeds("audit", "verify", export, "--checkpoint", checkpoint)

    assert output.startswith("Verified")


@on_every_dump
@pytest.mark.usefixtures("_within_ten_years")
def test_every_answer_is_as_recorded_and_a_second_start_changes_nothing(known, node):
    def logs():
        return {slug: node.tenant(slug).events() for slug in known["open_tenants"]}

    assert_answers_as_recorded(node, known)
    before = logs()

    node.restart()

    assert_answers_as_recorded(node, known)
    assert logs() == before


@on_every_dump
def test_every_log_is_as_recorded_and_verifies(installation, known, node):
    for slug, recorded in known["exports"].items():
        node.tenant(slug).add_role("added-later")
        assert_log_continues(installation, node.tenant(slug), recorded)


@on_every_dump
@pytest.mark.usefixtures("_within_ten_years")
def test_every_password_and_token_is_accepted_or_refused_as_before(known, node):
    for entry in known["tokens"]:
        tenant = node.tenant(entry["tenant"])
        if entry["user_id"]:
            assert ok(tenant.me(entry["token"]))["id"] == entry["user_id"]
        else:
            assert not tenant.accepts(entry["token"]), entry
    for entry in known["passwords"]:
        user = User(**entry["user"])
        answer = node.tenant(entry["tenant"]).login(user)
        if entry["refusal"]:
            assert refusal(answer) == tuple(entry["refusal"]), entry
        else:
            assert ok(answer)["user"]["id"] == user.id


@on_every_dump
def test_a_personal_token_keeps_its_abilities(known, acme):
    assert acme.allows(known["narrow_token"], "profile.read")
    question = {"permission": "invoices.read", "unit": "HAM"}
    answer = ok(acme.bearing(known["narrow_token"]).post("/api/v1/access/check", question))
    assert answer["reason"] == "outside_token_abilities"


@on_every_dump
def test_a_former_password_cannot_be_chosen_again(known, acme):
    user = User(**known["changed_password"]["user"])
    api = acme.bearing(acme.sign_in(user))

    def change_to(password):
        body = {"current_password": user.password, "password": password}
        return api.post("/api/v1/auth/password/change", body)

    assert change_to(known["changed_password"]["former"]).status_code == 422
    ok(change_to("walnut ferry compass"))


@on_every_dump
def test_a_second_factor_stays_required(known, node):
    strict = known["strict"]
    bank, admin = node.tenant(strict["tenant"]), User(**strict["admin"])

    assert refusal(bank.login(User(**strict["factorless"]))) == (403, "MfaEnrolmentRequired")
    assert bank.login(admin, code=strict["spent_recovery_code"]).status_code == 401
    token = bank.sign_in(admin, code=totp.code(strict["totp_secret"], steps_ahead=1))
    ok(bank.bearing(token).get("/api/v1/admin/users"))


@on_every_dump
def test_a_domain_names_its_tenant(known, node):
    page = node.guest.get("/api/v1/auth/tenant", headers={"Host": known["domain"]["host"]})

    assert_holds(known["answers"]["tenants"][known["domain"]["tenant"]]["sign_in_page"], ok(page))


@on_every_dump
def test_shut_tenants_stay_shut_and_a_suspended_one_resumes_whole(installation, known, node):
    suspended = known["suspended_tenant"]
    for shut in (suspended, known["deleted_tenant"]):
        assert refusal(node.tenant(shut["slug"]).login(User(**shut["user"]))) == tuple(
            shut["refusal"]
        )
    tenant = node.tenant(suspended["slug"])

    ok(node.admin.post(f"/api/v1/platform/tenants/{tenant.slug}/resume"))

    assert not tenant.accepts(suspended["token"])
    assert tenant.accepts(tenant.sign_in(User(**suspended["user"])))
    assert_holds(suspended["users"], tenant.users())
    assert_log_continues(installation, tenant, suspended["export"])


@on_every_dump
def test_a_linked_identity_signs_in(known, partner, acme):
    identity = known["identity"]
    started = acme.guest.get(f"/api/v1/auth/providers/{identity['provider']}/start")

    back = partner.round_trip(
        acme, started.headers["Location"], started.cookies, identity["person"]
    )

    session = {"Cookie": f"tenantry_session={back.cookies['tenantry_session']}"}
    assert ok(acme.guest.get("/api/v1/auth/me", headers=session))["id"] == known["approver"].id


@on_every_dump
def test_finished_deliveries_are_kept_and_a_pending_one_is_made(known, partner, acme):
    pending = known["pending_delivery"]

    payload = delivered(partner, pending["path"], pending["secret"])

    assert payload["data"]["subject"]["name"] == pending["unit"]
    if stored.is_younger(known, days=30):
        finished = {
            webhook: rows
            for webhook, rows in known["deliveries"].items()
            if all(row["status"] != "pending" for row in rows)
        }
        assert_holds(finished, answers.deliveries_of(acme))


@on_every_dump
def test_a_queued_mail_is_sent(known, inbox, acme):
    queued = known["queued_mail"]

    [mail] = eventually(lambda: [m for m in inbox.messages if recipient(m) == queued["to"]])

    assert link_token(mail) == queued["token"]
    if stored.is_younger(known, days=7):
        body = {"token": queued["token"], "password": "walnut ferry compass"}
        ok(acme.guest.post("/api/v1/auth/invitations/accept", body))
