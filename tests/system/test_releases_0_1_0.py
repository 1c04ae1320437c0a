"""What the upgrade from 0.1.0 makes of the data that only that release could store."""

import re
from datetime import UTC, datetime

import pytest

from harness.api import Api, User, ok, refusal
from harness.mail import recipient
from harness.waiting import eventually
from releases import stored
from releases.making.common import bearer
from releases.making.lookalikes import SPACE

USERS = "/api/v1/admin/users"
REPORTS = "/api/v1/admin/reports"


@pytest.fixture(params=stored.dumps_of("0.1.0"))
def known(request, installation):
    return stored.restore(request, installation)


@pytest.fixture
def bank(known, node):
    """Requires a second factor of everyone."""
    if not stored.sign_ins_are_live(known):
        pytest.skip("the stored sign-ins have run out")
    return node.tenant(known["strict"]["tenant"])


@pytest.fixture
def tenant(known, node):
    return node.tenant("lookalikes")


def test_the_credentials_of_a_user_with_a_factor_count_as_having_passed_it(known, bank):
    """0.1.0 did not record which had, so even those from before the enrolment do."""

    def assert_is_admin(headers, which):
        answer = bank.guest.get(USERS, headers=headers)
        assert answer.status_code == 200, f"{which}: {answer.text}"

    client = tuple(known["strict"]["client"])
    for age, credentials in known["strict"]["credentials"].items():
        for kind, headers in credentials["headers"].items():
            assert_is_admin(headers, f"{kind} {age}")
            answer = Api(bank.node.http, bank.url, headers).post("/api/v1/auth/refresh")
            assert answer.status_code == 200, f"{kind} {age}: {answer.text}"
            if kind == "cookie":
                renewed = {"Cookie": f"tenantry_session={answer.cookies['tenantry_session']}"}
            else:
                renewed = bearer(ok(answer)["token"])
            assert_is_admin(renewed, f"refreshed {kind} {age}")

        form = {"grant_type": "refresh_token", "refresh_token": credentials["refresh_token"]}
        answer = bank.guest.post("/oauth/token", data=form, auth=client)
        assert answer.status_code == 200, f"OAuth {age}: {answer.text}"
        assert_is_admin(bearer(answer.json()["access_token"]), f"OAuth {age}")


def test_the_token_of_a_user_without_a_factor_cannot_be_refreshed(known, bank):
    answer = bank.bearing(known["strict"]["factorless_token"]).post("/api/v1/auth/refresh")

    assert answer.status_code == 403


@pytest.mark.parametrize("pair", ["address", "username", "neither_clean"])
def test_twins_stay_apart_and_can_be_edited(known, tenant, pair):
    twins = known["lookalikes"]["users"][pair]

    def assert_each_signs_in():
        for twin in twins:
            user = ok(tenant.guest.post("/api/v1/auth/login", twin["login"]))["user"]
            assert (user["id"], user["permissions"]) == (twin["id"], twin["permissions"])

    assert_each_signs_in()
    for twin in twins:
        edited = ok(tenant.admin.patch(f"{USERS}/{twin['id']}", {"name": "Renamed"}))
        assert edited["name"] == "Renamed"
    # An edit works out the user's keys afresh.
    assert_each_signs_in()


def test_each_twin_unit_answers_for_its_own_code(known, tenant):
    units = known["lookalikes"]["units"]

    for unit in units:
        assert ok(tenant.admin.get(f"/api/v1/admin/units/{unit['code']}"))["id"] == unit["id"]
        for holder in (each["holder"] for each in units):
            question = {"user_id": holder, "permission": "left.read", "unit": unit["code"]}
            answer = ok(tenant.admin.post("/api/v1/access/check", question))
            assert answer["reason"] == ("granted" if holder == unit["holder"] else "outside_unit")


def test_a_user_with_no_twin_signs_in_with_the_clean_address(known, tenant):
    lone = User(**known["lookalikes"]["lone"])

    for address in (lone.email, lone.email.replace(SPACE, "")):
        assert ok(tenant.login(lone, email=address))["user"]["id"] == lone.id


def test_the_clean_address_of_a_user_with_no_twin_is_taken(known, tenant):
    def add_user_at(address):
        return tenant.admin.post(USERS, {"name": "Newcomer", "email": address})

    stored_address = known["lookalikes"]["lone"]["email"]
    as_taken = refusal(add_user_at(stored_address))

    assert as_taken[0] in (409, 422)
    assert refusal(add_user_at(stored_address.replace(SPACE, ""))) == as_taken


@pytest.mark.parametrize(
    ("typed", "name"), [("Lopez", "María López"), ("Ana Souza", "Ana Maria de Souza")]
)
def test_a_search_finds_stored_users(known, node, typed, name):
    found = node.tenant("acme").users(q=typed)

    assert [user["id"] for user in found] == [known["named"][name]]


def test_the_queued_mail_has_a_visible_button(known, inbox, node):
    """It was queued with no colour, for which 0.1.0 drew white letters on no background."""
    queued = known["queued_mail"]

    [mail] = eventually(lambda: [m for m in inbox.messages if recipient(m) == queued["to"]])

    links = re.findall(r"<a\b[^>]*>", mail.get_body("html").get_content())
    button = next(link for link in links if queued["token"] in link)
    style = dict(re.findall(r"([\w-]+):\s*([^;]*)", re.search(r'style="([^"]*)"', button)[1]))
    background = style.get("background-color", style.get("background", ""))
    assert re.fullmatch(r"#[0-9a-fA-F]{3,6}", background), button
    assert background.lower() not in ("#fff", "#ffffff", style["color"].lower())


def test_history_begins_at_the_upgrade_which_turns_nothing_on(known, installation):
    before_upgrade = datetime.now(UTC)
    acme = installation.serve().tenant("acme")
    after_upgrade = datetime.now(UTC)
    approver = User(**known["users"]["approver"])

    earlier = {"from": known["made_at"], "to": after_upgrade.isoformat()}
    for report, field, params in [
        ("access", "at", {"at": known["made_at"]}),
        ("access", "from", earlier),
        ("evidence", "from", earlier),
    ]:
        answer = acme.admin.get(f"{REPORTS}/{report}", params=params)
        assert answer.status_code == 422, answer.text
        [problem] = answer.json()["details"]
        assert problem["field"] == field
        [start] = re.findall(r"\d{4}-[\d-]+T[\d:.]+Z", problem["message"])
        assert before_upgrade < datetime.fromisoformat(start) < after_upgrade

    question = {"permission": "invoices.approve", "unit": "HAM", "user_id": approver.id}
    for time in ({}, {"at": start}):
        rows = acme.admin.every(f"{REPORTS}/access", **question, **time)
        assert [(row["limit"]["amount"], row["to"]) for row in rows] == [("10000.50", None)]

    governance = ok(acme.admin.get("/api/v1/admin/settings"))["governance"]
    assert governance == {"self_grants": "allowed", "delegation_max_seconds": None}
    assert acme.admin.every("/api/v1/admin/request-policies") == []
    assert acme.admin.every("/api/v1/admin/reviews") == []
    assert ok(acme.bearing(acme.sign_in(approver)).get("/api/v1/access/requestable"))["roles"] == []
    placements = {(user["manager_id"], user["unit"], user["leaves_at"]) for user in acme.users()}
    assert placements == {(None, None, None)}
