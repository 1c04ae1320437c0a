"""People whom a staff list marks as disabled get nothing."""

from pathlib import Path

import pytest

from harness.api import ok
from harness.mail import recipient
from harness.spreadsheets import as_csv, as_xlsx, faults, upload

ENTRA = Path(__file__).with_name("entra-export-disabled.csv")


def table(heading, *values):
    rows = ([f"user{n}@example.com", "Someone", value] for n, value in enumerate(values))
    return [["email", "name", heading], *rows]


def emails(tenant):
    return sorted(user["email"] for user in tenant.users())


def test_they_are_left_out_and_reported(inbox, installation, acme):
    printed = installation.succeeds("import", "users", str(ENTRA), "--tenant", "acme", "--dry-run")
    planned = ok(upload(acme.admin, ENTRA.read_bytes(), dry_run=True))

    report = ok(upload(acme.admin, ENTRA.read_bytes(), invite=True))

    assert emails(acme) == ["jo@example.com"]
    assert [recipient(message) for message in inbox.wait_for()] == ["jo@example.com"]
    [skipped] = report["skipped"]
    assert skipped["row"] == 3
    assert skipped["message"] == "li@example.com is left out, since accountEnabled is False"
    assert skipped["message"] in printed
    assert planned["skipped"] == [skipped]
    assert "accountEnabled" not in report["ignored_columns"]


@pytest.mark.parametrize(
    ("heading", "active", "disabled"),
    [
        ("Enabled", "TRUE", "FALSE"),
        ("is_active", 1, 0),
        ("Active?", True, False),
        ("Active", "", "no"),
        ("Block credential", "False", "True"),
        ("Block sign in (Yes/No) [accountEnabled] Required", "No", "Yes"),
        ("Suspended", "", "x"),
        ("Account disabled", "not disabled", "disabled"),
        ("Aktiv", "WAHR", "FALSCH"),
        ("Konto gesperrt", "nein", "ja"),
        ("Compte activé", "Oui", "Non"),
        ("Désactivé", "FAUX", "VRAI"),
        ("Activo", "Sí", "No"),
        ("Status [READ ONLY]", "Active", "Suspended"),
        ("Status", "aktiv", "nicht aktiv"),
        ("Employment status", "Full-time", "Terminated (voluntary)"),
        ("Statut", "Actif", "Inactif"),
        ("Estado", "Alta", "Baja"),
    ],
)
def test_the_usual_spellings(acme, heading, active, disabled):
    for save in (as_csv, as_xlsx):
        report = ok(upload(acme.admin, save(table(heading, active, disabled))))

        assert emails(acme) == ["user0@example.com"]
        assert [skipped["row"] for skipped in report["skipped"]] == [3]


def test_one_who_has_an_account_is_left_unchanged(acme):
    ok(upload(acme.admin, b"email,name\nli@example.com,Li Wei"))
    before = acme.users()

    report = ok(upload(acme.admin, b"email,name,roles,enabled\nLI@example.com,Li,manager,no"))

    assert acme.users() == before
    assert (report["updated"], report["unchanged"]) == (0, 1)
    assert "still active here" in report["skipped"][0]["message"]


def test_one_mark_in_any_row_or_column_is_enough(acme):
    ok(acme.admin.post("/api/v1/admin/units", {"code": "HAM", "name": "Hamburg"}))
    rows = [
        ["email", "name", "unit", "Enabled", "Status"],
        ["jo@example.com", "Jo", "", "yes", "Active"],
        ["jo@example.com", "", "HAM", "no", ""],
        ["li@example.com", "Li", "", "yes", "Terminated"],
        ["li@example.com", "Li", "HAM", "", ""],
        ["", "Has no mailbox", "", "no", ""],
    ]

    report = ok(upload(acme.admin, as_csv(rows)))

    assert emails(acme) == []
    assert [skipped["row"] for skipped in report["skipped"]] == [3, 4, 6]


@pytest.mark.parametrize(
    ("heading", "first", "second", "named"),
    [
        ("Enabled", "yes", "maybe", '"maybe"'),
        ("Account status", "", "Limbo", '"Limbo"'),
        ("Status", "Active", "Limbo", '"Limbo"'),
        ("Status", "", "0", '"0"'),
        ("Status", "", "T", '"T"'),
        ("Active", "x", "", "empty"),
        ("Active", "yes", "#N/A", "error"),
    ],
)
def test_a_cell_that_is_not_understood_is_a_fault(acme, heading, first, second, named):
    [fault] = faults(upload(acme.admin, as_xlsx(table(heading, first, second))))

    assert fault.startswith(f"row 3, status: {heading}")
    assert named in fault
    assert emails(acme) == []


@pytest.mark.parametrize("column", [("Status", "Married", "Single"), ("State", "TX", "ON")])
def test_a_status_about_something_else_is_ignored(acme, column):
    report = ok(upload(acme.admin, as_csv(table(*column))))

    assert (report["created"], report["ignored_columns"]) == (2, [column[0]])
