"""Sign-ins and refreshes share commits, yet none is answered before it is stored."""

import time
from contextlib import suppress

import httpx
import pytest

from harness.api import ok
from harness.evidence import log_verifies, measure, with_metrics
from harness.relay import COMMIT
from harness.waiting import eventually, repeating

CLIENTS = 12


class Crowd:
    """Clients who sign in and refresh, and note what they were answered."""

    def __init__(self, tenant):
        self.tenant = tenant
        self.users = [tenant.add_user(f"user{number}") for number in range(CLIENTS)]
        self.tokens = []
        self.replaced = []

    def visit(self, user):
        with suppress(httpx.TransportError):
            self.tokens.append(self.tenant.sign_in(user))
            # A token whose refresh gets no answer may be in either state, so it is not noted.
            token = self.tenant.sign_in(user)
            for _ in range(3):
                successor = ok(self.tenant.bearing(token).post("/api/v1/auth/refresh"))["token"]
                self.replaced.append(token)
                token = successor
            self.tokens.append(token)

    def busy(self):
        return repeating(*[lambda user=user: self.visit(user) for user in self.users])

    def wait_for_answers(self):
        enough = len(self.tokens) + 2 * CLIENTS
        eventually(lambda: len(self.tokens) >= enough)

    def assert_all_stored(self, installation):
        assert self.replaced
        assert all(map(self.tenant.accepts, self.tokens))
        assert not any(map(self.tenant.accepts, self.replaced))
        assert len(self.tenant.events("user.logged_in")) >= len(self.tokens)
        assert len(self.tenant.events("token.refreshed")) >= len(self.replaced)
        assert log_verifies(installation, self.tenant)


def test_every_answered_sign_in_and_refresh_outlives_a_kill(database, installation, node, acme):
    crowd = Crowd(acme)

    with crowd.busy():
        crowd.wait_for_answers()
        node.kill()
    node.start()

    crowd.assert_all_stored(installation)


@pytest.mark.parametrize("database", ["postgres", "mariadb"], indirect=True)
def test_nobody_is_answered_out_of_a_shared_commit_that_is_lost(installation, relay):
    node = installation.serve(database_url=relay.url, **with_metrics())
    crowd = Crowd(node.add_tenant("acme"))
    # Writes pile up behind a slow commit.
    relay.commit_delay = 0.3

    with crowd.busy():
        crowd.wait_for_answers()
        commits, changes = measure(node, "commits_total"), measure(node, "changes_total")
        relay.go_silent_at(COMMIT)
        relay.wait_for_silence()
        # Time for any answer that does not wait for its commit.
        time.sleep(1)
        node.kill()
    relay.hand_over_to_a_successor()
    node.start()

    assert 0 < commits < changes
    crowd.assert_all_stored(installation)
