"""`apply` and `export`."""

import tomllib

import pytest

from harness.installation import REPOSITORY

EXAMPLE = REPOSITORY / "policies/examples/erp.toml"
SMALL = """
[shared]
permissions = [{ name = "orders.read" }]
roles = [{ name = "reader", permissions = ["orders.read"] }]

[tenant]
slug = "acme"
permissions = [{ name = "orders.create" }]
roles = [{ name = "buyer", inherits = ["reader"], permissions = ["orders.create"] }]
units = [{ code = "HAM", name = "Hamburg", parent = "DE" }, { code = "DE", name = "Süd & Nord" }]

[[tenant.request_policies]]
role = "buyer"
steps = [{ approver = "manager" }, { approver = "role", role = "reader" }]
max_seconds = 86400
"""


@pytest.fixture
def apply(installation):
    def apply(policy, *flags):
        return installation.succeeds("apply", installation.write("policy.toml", policy), *flags)

    return apply


def export(installation, slug="acme"):
    return installation.succeeds("export", "--tenant", slug)


def roles(installation, slug="acme"):
    return {role["name"] for role in tomllib.loads(export(installation, slug))["tenant"]["roles"]}


def test_applying_prints_the_difference_and_then_has_nothing_to_do(database, installation):
    lines = installation.succeeds("apply", EXAMPLE).splitlines()

    assert {"+ role buyer", "+ unit HAM", "+ permission invoices.approve"} <= set(lines)
    assert installation.succeeds("apply", EXAMPLE) == "No changes.\n"


def test_an_export_rebuilds_the_same_policy_elsewhere(installation, apply):
    apply(SMALL)
    original = export(installation)
    given, exported = (tomllib.loads(it)["tenant"]["request_policies"] for it in (SMALL, original))
    assert exported == given
    assert apply(original, "--prune") == "No changes.\n"

    installation.settings["data_dir"] = "elsewhere"
    apply(original)

    assert export(installation) == original


def test_one_file_serves_many_tenants(installation, apply):
    apply(SMALL, "--tenant", "globex")

    assert roles(installation, "globex") == {"buyer"}
    assert "acme" in installation.fails("export", "--tenant", "acme")


def test_a_dry_run_tells_who_would_lose_what_and_changes_nothing(installation, apply, acme):
    apply(SMALL)
    acme.add_user("ann", roles=["buyer"])
    before = export(installation)

    output = apply(SMALL.replace('["orders.create"]', "[]"), "--dry-run")

    assert "~ role buyer" in output
    assert "ann@example.com loses orders.create" in output
    assert export(installation) == before


def test_only_prune_removes(installation, apply):
    apply(SMALL)
    renamed = SMALL.replace("buyer", "purchaser")

    apply(renamed)
    assert roles(installation) == {"buyer", "purchaser"}
    assert "- role buyer" in apply(renamed, "--prune")
    assert roles(installation) == {"purchaser"}


def test_a_file_saved_on_windows_gives_the_same_policy(apply):
    apply(SMALL)

    assert apply(SMALL.replace("\n", "\r\n").encode("utf-8-sig"), "--prune") == "No changes.\n"


@pytest.mark.parametrize(
    ("right", "wrong", "named"),
    [
        ('slug = "acme"', "slug = acme", "line 7"),
        ("inherits", "inherit", "inherit"),
        ('["reader"]', '["raeder"]', "raeder"),
        ('["orders.create"]', '["orders.craete"]', "orders.craete"),
        ('["reader"]', '["buyer"]', "buyer"),
        ('parent = "DE"', 'parent = "FR"', "FR"),
        ('code = "HAM"', 'code = "DE"', "listed twice"),
        ('role = "reader"', 'role = "controller"', "request_policies[0].steps[1].role"),
        ('slug = "acme"', 'slug = "acme"\nsettings = { registration = "ajar" }', "registration"),
    ],
)
def test_a_fault_is_named_and_changes_nothing(installation, right, wrong, named):
    before = installation.succeeds("export")

    message = installation.fails("apply", installation.write("p.toml", SMALL.replace(right, wrong)))

    assert named in message
    assert installation.succeeds("export") == before
    assert "acme" in installation.fails("export", "--tenant", "acme")
