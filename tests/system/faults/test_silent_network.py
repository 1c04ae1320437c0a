"""A host that goes silent closes no connection. Nothing may wait for it without end."""

import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from harness.api import ok, refusal
from harness.evidence import log_verifies, measure, warnings, with_metrics
from harness.relay import COMMIT
from harness.waiting import eventually, in_parallel

REFUSAL_SECONDS = 10
RECOVERY_SECONDS = 30
# Tells the relay which transaction is the test's.
REASON = "left-the-company"

on_every_server = pytest.mark.parametrize(
    "database", ["postgres", "mariadb", "mysql"], indirect=True
)


def suspend(tenant, user, reason=None):
    return tenant.admin.post(f"/api/v1/admin/users/{user.id}/suspend", {"reason": reason})


def assert_refused_in_time(response):
    assert refusal(response) == (503, "Unavailable")
    assert response.elapsed.total_seconds() < REFUSAL_SECONDS


def assert_recovers(since, request):
    """Repeats the request until it succeeds."""
    while (response := request()).status_code == 503:
        assert_refused_in_time(response)
        assert time.monotonic() - since < RECOVERY_SECONDS
        time.sleep(0.2)
    ok(response)
    assert time.monotonic() - since < RECOVERY_SECONDS


def suspended(tenant):
    return [event["subject"]["id"] for event in tenant.events("user.suspended")]


def start_pair(installation, relay):
    """The tenant through a node that will stay reachable, and through one behind the relay."""
    healthy = installation.serve(**with_metrics()).add_tenant("acme")
    cut_off = installation.serve(database_url=relay.url, public_url=healthy.node.url)
    return healthy, healthy.on(cut_off)


def go_silent_before_commit(installation, relay):
    healthy, cut_off = start_pair(installation, relay)
    ann, bob = healthy.add_user("ann"), healthy.add_user("bob")
    anns_token, bobs_token = healthy.sign_in(ann), healthy.sign_in(bob)
    assert healthy.accepts(anns_token)
    assert cut_off.accepts(anns_token)
    neighbour = healthy.node.add_tenant("globex")
    carl = neighbour.add_user("carl")
    earlier_warnings = {side: len(warnings(side.node)) for side in (healthy, cut_off)}

    relay.go_silent_at(COMMIT, marker=REASON.encode())
    with ThreadPoolExecutor() as background:
        lost = background.submit(suspend, cut_off, bob, REASON)
        since = relay.wait_for_silence()
        blocked = [background.submit(suspend, healthy, ann), background.submit(healthy.login, bob)]
        assert neighbour.accepts(neighbour.sign_in(carl))
        for request in [*blocked, lost]:
            assert_refused_in_time(request.result())

    assert_recovers(since, lambda: suspend(healthy, ann))
    assert not healthy.accepts(anns_token)
    assert cut_off.me(anns_token).status_code in (401, 503)
    assert healthy.accepts(bobs_token)
    assert suspended(healthy) == [ann.id]
    assert log_verifies(installation, healthy)
    assert measure(healthy.node, "database_failures_total") > 0
    for side, earlier in earlier_warnings.items():
        assert len(warnings(side.node)) > earlier


@on_every_server
def test_a_node_that_goes_silent_before_commit_frees_its_tenant(installation, relay, redis):
    go_silent_before_commit(installation, relay)


@pytest.mark.parametrize(("mode", "prepared_statements"), [("session", 0), ("transaction", 200)])
def test_it_frees_its_tenant_behind_pgbouncer_too(
    installation, pgbouncer, start_relay, mode, prepared_statements
):
    pgbouncer(mode, prepared_statements)

    go_silent_before_commit(installation, start_relay())


@on_every_server
def test_a_commit_whose_answer_was_lost_holds_on_every_node(installation, relay, redis):
    healthy, cut_off = start_pair(installation, relay)
    ann, bob = healthy.add_user("ann"), healthy.add_user("bob")
    token = healthy.sign_in(ann)
    assert healthy.accepts(token)
    assert cut_off.accepts(token)
    earlier_warnings = len(warnings(cut_off.node))

    relay.go_silent_at(COMMIT, marker=REASON.encode(), delivered=True)
    assert_refused_in_time(suspend(cut_off, ann, REASON))

    assert not healthy.accepts(token)
    assert healthy.accepts(healthy.sign_in(bob))
    assert len(warnings(cut_off.node)) > earlier_warnings

    relay.pass_new_connections()
    since = time.monotonic()
    assert cut_off.me(token).status_code in (401, 503)
    assert_recovers(since, lambda: suspend(cut_off, bob))
    assert not cut_off.accepts(token)
    assert suspended(healthy) == [ann.id, bob.id]
    assert log_verifies(installation, healthy)


@on_every_server
def test_a_node_turns_to_the_successor_of_a_silent_database(installation, relay):
    node = installation.serve(database_url=relay.url)
    acme = node.add_tenant("acme")
    ann = acme.add_user("ann")
    token = acme.sign_in(ann)

    def read_on_many_connections():
        answers = in_parallel(lambda _: acme.admin.get("/api/v1/admin/users"), range(16))
        return {answer.status_code for answer in answers}

    assert read_on_many_connections() == {200}
    earlier_warnings = len(warnings(node))

    relay.go_silent_at(COMMIT, marker=REASON.encode())
    with ThreadPoolExecutor() as background:
        lost = background.submit(suspend, acme, ann, REASON)
        since = relay.wait_for_silence()
        relay.hand_over_to_a_successor()
        assert_refused_in_time(lost.result())

    assert_recovers(since, lambda: suspend(acme, ann))
    assert not acme.accepts(token)
    assert read_on_many_connections() == {200}
    assert node.is_ready()
    assert len(warnings(node)) > earlier_warnings
    assert suspended(acme) == [ann.id]


@on_every_server
def test_a_node_that_goes_silent_while_it_migrates_holds_up_no_start(installation, relay):
    relay.go_silent_at(rb"CREATE TABLE[^(]*credentials")
    installation.node(database_url=relay.url).launch()
    since = relay.wait_for_silence()

    node = installation.node().launch()

    eventually(lambda: "waiting for another process" in "".join(warnings(node)), RECOVERY_SECONDS)
    node.wait_until_ready()
    assert time.monotonic() - since < RECOVERY_SECONDS
    acme = node.add_tenant("acme")
    assert acme.accepts(acme.sign_in(acme.add_user("ann")))
