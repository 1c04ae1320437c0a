"""Users whom the Laravel application has shut out stay out."""

import hashlib
import re

import pytest

from harness.api import User, ok
from harness.laravel import ANN, ANNS_ID, ANNS_TOKEN, SAMPLE, followed_by, me

BANNED = (SAMPLE / "laravel-disabled-user.sql").read_text()
LI = User("li@example.com", "plum tractor lantern 42")
SHOP = ("--tenant", "shop")


def users_with(column, *values):
    """user0, user1 and so on, with one of the values each."""
    name = column.split()[0]
    rows = (f"({n}, 'user{n}@example.com', {value})" for n, value in enumerate(values))
    return (
        f"CREATE TABLE users (id INTEGER, email TEXT, password TEXT, {column});\n"
        f"INSERT INTO users (id, email, {name}) VALUES {', '.join(rows)};\n"
    )


def suspended(installation):
    users = installation.serve().tenant("shop").users(status="suspended")
    return sorted(int(user["external_id"]) for user in users)


def test_neither_password_nor_token_works(installation, from_laravel):
    sql = re.sub("[0-9a-f]{64}", hashlib.sha256(b"k" * 40).hexdigest(), BANNED)

    report = installation.succeeds(*from_laravel(sql), *SHOP)

    node = installation.serve()
    shop = node.tenant("shop")
    assert shop.login(LI).status_code == 403
    assert me(node, "1|" + "k" * 40).status_code == 401
    assert "li@example.com: imported as suspended, since is_active is 0" in report
    assert len(shop.events("user.suspended")) == 1
    [li] = shop.users()
    assert li["phone"] == "040 123456"
    ok(shop.admin.post(f"/api/v1/admin/users/{li['id']}/resume"))
    ok(shop.login(LI))


# The column, the values of those who may sign in, and of those who may not.
SPELLINGS = [
    *(
        (f"{ban}_at DATETIME", ["NULL"], ["'2025-01-01 00:00:00'"])
        for ban in ("banned", "suspended", "disabled", "blocked", "deactivated")
    ),
    (
        "banned_until TEXT",
        ["NULL", "'2020-01-01 00:00:00'", "'2020-01-01'", "1577836800"],
        ["'2999-01-01 00:00:00'", "'2999-01-01'", "'forever'"],
    ),
    ("active TEXT", ["'Y'", "'yes'", "'t'", "1"], ["'N'", "'no'", "'f'", "0", "NULL", "'maybe'"]),
    ("enabled INTEGER", ["NULL"], ["0"]),
    ("isBlocked INTEGER", ["0", "NULL"], ["1", "2"]),
    ("status TEXT", ["'active'", "'ACTIVE'", "NULL"], ["'banned'", "'Inactive'", "'pending'"]),
    ("state TEXT", [r"'App\States\Active'"], [r"'App\States\Suspended'"]),
]
NATIVE = [
    ("postgres", "is_active BOOLEAN", ["true"], ["false"]),
    ("postgres", "status BOOLEAN", ["true"], ["false"]),
    ("postgres", "banned_until TIMESTAMPTZ", ["'2020-01-01'"], ["'2999-01-01'", "'infinity'"]),
    ("mariadb", "is_banned TINYINT(1)", ["0"], ["1"]),
    ("mariadb", "active BIT(1)", ["1"], ["0"]),
    ("mariadb", "status ENUM('active', 'blocked')", ["'active'"], ["'blocked'"]),
]


@pytest.mark.parametrize(
    ("source_server", "column", "may", "may_not"),
    [("sqlite", *spelling) for spelling in SPELLINGS] + NATIVE,
    indirect=["source_server"],
)
def test_the_usual_spellings(installation, from_laravel, column, may, may_not):
    installation.succeeds(*from_laravel(users_with(column, *may, *may_not)), *SHOP)

    assert suspended(installation) == list(range(len(may), len(may) + len(may_not)))


def test_a_rare_status_that_is_not_understood_is_named(installation, from_laravel):
    command = from_laravel(users_with("status TEXT", "'active'", "'limbo'"))

    assert "since status is limbo" in installation.succeeds(*command, *SHOP, "--dry-run")
    assert "suspended" not in installation.succeeds(*command, *SHOP, "--active-status", "limbo")


def test_a_numeric_status_is_not_guessed(installation, from_laravel):
    command = (*from_laravel(users_with("status INTEGER", "0", "1", "2")), *SHOP)
    message = installation.fails(*command)
    assert "0, 1, 2" in message
    assert "--active-status" in message

    installation.succeeds(*command, "--active-status", "0,2")

    assert suspended(installation) == [1]


def test_a_status_about_something_else_can_be_ignored(installation, from_laravel):
    command = (*from_laravel(users_with("status TEXT", "'online'", "'away'")), *SHOP)
    assert "--ignore-column status" in installation.fails(*command)

    report = installation.succeeds(*command, "--ignore-column", "status")

    assert "not read: status" in report
    assert suspended(installation) == []


def test_what_is_left_behind_is_named(installation, from_laravel):
    added = ("state", "mobile", "locale", "remember_token", "two_factor_secret")
    sql = followed_by(
        *(f"ALTER TABLE users ADD COLUMN {column} TEXT" for column in added),
        f"UPDATE users SET state = 'TX', two_factor_secret = 'sealed' WHERE id = '{ANNS_ID}'",
    )

    report = installation.succeeds(*from_laravel(sql))

    assert "not read: state, locale\n" in report
    assert "two_factor_secret: 1 users lose their second factor" in report
    assert "sealed" not in report


def test_a_later_ban_is_reported_and_brings_no_new_token(installation, from_laravel):
    column = "ALTER TABLE users ADD COLUMN banned_at TEXT"
    without_token = followed_by(column, "DELETE FROM personal_access_tokens WHERE id = 1")
    installation.succeeds(*from_laravel(without_token))
    (installation.folder / "laravel.sqlite").unlink()
    ban = f"UPDATE users SET banned_at = '2025-04-01' WHERE id = '{ANNS_ID}'"

    report = installation.succeeds(*from_laravel(followed_by(column, ban)))

    assert f"{ANN.email}: active here, though banned_at is 2025-04-01".lower() in report.lower()
    assert me(installation.serve(), ANNS_TOKEN).status_code == 401
