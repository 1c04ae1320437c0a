"""A database that lets the node do less than everything, or that is not its own."""

from contextlib import contextmanager

import pytest

from harness.api import refusal
from harness.approver import Approver
from harness.evidence import warnings
from harness.servers import database_name
from harness.waiting import eventually

pytestmark = pytest.mark.parametrize("database", ["postgres", "mariadb", "mysql"], indirect=True)


@pytest.fixture
def node(installation, database):
    """Has no DDL rights. The database's owner has migrated it."""
    installation.succeeds("migrate")
    url = database.url_without_ddl_rights(installation.settings["database_url"])
    return installation.serve(database_url=url)


@contextmanager
def read_only(database):
    database.set_read_only(True)
    try:
        yield
    finally:
        database.set_read_only(False)


def test_a_role_without_ddl_rights_serves_a_migrated_database(acme):
    ann = Approver(acme)
    assert ann.may_approve(acme)

    ann.suspend(acme)

    assert not ann.may_approve(acme)


def test_a_read_only_server_gives_503_for_writes_and_still_reads(database, node, acme):
    ann = acme.add_user("ann")
    token = acme.sign_in(ann)
    earlier_warnings = len(warnings(node))

    with read_only(database):
        # PostgreSQL's connections take the setting up one by one.
        eventually(lambda: acme.login(ann).status_code != 200)
        assert refusal(acme.login(ann)) == (503, "Unavailable")
        assert refusal(acme.bearing(token).post("/api/v1/auth/logout")) == (503, "Unavailable")
        assert acme.accepts(token)
        assert len(warnings(node)) > earlier_warnings

    eventually(lambda: acme.login(ann).status_code == 200)


@pytest.mark.parametrize("table", ["tenants", "webhooks"])
def test_another_applications_table_is_refused_untouched(installation, database, table):
    url = database.new_database(
        [
            f"CREATE TABLE {table} (id INT PRIMARY KEY, slug VARCHAR(50))",
            f"INSERT INTO {table} VALUES (1, 'theirs')",
        ]
    )
    name = database_name(url)
    before = database.schema(name)

    for command in ("serve", "migrate"):
        assert table in installation.fails(command, database_url=url, listen="127.0.0.1:0")

    assert database.schema(name) == before
    assert database.rows(f"SELECT * FROM {table}", name) == [(1, "theirs")]
