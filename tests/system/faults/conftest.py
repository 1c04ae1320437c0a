from contextlib import ExitStack

import pytest

from harness.relay import Relay
from harness.servers import PgBouncer, at_port, running


@pytest.fixture
def pgbouncer(installation, postgres):
    """Gives a function that puts a PgBouncer before a new database, and returns the direct URL."""
    with ExitStack() as started:

        def start(pool_mode, prepared_statements=0):
            settings = {"pool_mode": pool_mode}
            if PgBouncer.tracks_prepared_statements():
                settings["max_prepared_statements"] = prepared_statements
            elif prepared_statements:
                pytest.skip("needs PgBouncer 1.21 or later, which TEST_PGBOUNCER may name")

            pooler = started.enter_context(running(PgBouncer, postgres, **settings))
            direct_url = postgres.new_database()
            installation.use_database(at_port(direct_url, pooler.port))
            return direct_url

        yield start


@pytest.fixture
def start_relay(installation):
    """Gives a function that starts a relay to the installation's database."""
    with ExitStack() as started:
        yield lambda: started.enter_context(Relay(installation.settings["database_url"]))


@pytest.fixture
def relay(database, start_relay):
    return start_relay()
