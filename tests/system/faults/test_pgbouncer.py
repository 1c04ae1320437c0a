"""Behind PgBouncer a node works, or says what it needs. Either way it leaves no lock."""

import pytest

from harness.approver import Approver
from harness.evidence import log_verifies
from harness.servers import database_name
from harness.waiting import in_parallel

ADVISORY_LOCKS = """
    SELECT objid FROM pg_locks JOIN pg_database ON pg_database.oid = database
    WHERE locktype = 'advisory' AND datname = current_database()
"""


@pytest.mark.parametrize(("mode", "prepared_statements"), [("session", 0), ("transaction", 200)])
def test_a_node_migrates_serves_and_starts_again(
    installation, postgres, pgbouncer, mode, prepared_statements
):
    direct_url = pgbouncer(mode, prepared_statements)

    node = installation.serve()

    assert postgres.rows(ADVISORY_LOCKS, database_name(direct_url)) == []
    acme = node.add_tenant("acme")
    ann = Approver(acme)
    # At once, so that transactions change server connections.
    tokens = in_parallel(lambda number: acme.sign_in(acme.add_user(f"user{number}")), range(8))
    node.kill()
    node.start()
    assert all(in_parallel(acme.accepts, tokens))
    assert ann.may_approve(acme)
    ann.suspend(acme)
    assert not ann.may_approve(acme)
    assert log_verifies(installation, acme)


def test_transaction_mode_without_prepared_statements_is_refused_with_the_remedy(
    installation, postgres, pgbouncer
):
    direct_url = pgbouncer("transaction")

    # The second start meets the server connections that the first has used.
    for _ in range(2):
        message = installation.fails("serve", listen="127.0.0.1:0")
        assert "session mode" in message
        assert "max_prepared_statements" in message

    assert postgres.rows(ADVISORY_LOCKS, database_name(direct_url)) == []
    node = installation.serve(database_url=direct_url)
    assert "waiting for another process" not in node.log
