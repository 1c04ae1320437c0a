"""A Redis that refuses or is out of date shows in the metrics, and lets nothing revoked through."""

import secrets

import pytest

from harness.approver import Rounds
from harness.evidence import answers_from_redis, measure, with_metrics
from harness.servers import database_name
from harness.waiting import eventually


@pytest.fixture
def pair(installation, postgres, redis):
    installation.use_database(postgres.new_database())
    here = installation.serve(**with_metrics()).add_tenant("acme")
    return here, here.on(installation.serve(public_url=here.node.url, **with_metrics()))


def failures(node):
    return measure(node, "redis_failures_total")


def wait_for_more_failures(node):
    before = failures(node)
    eventually(lambda: failures(node) > before)


def test_the_series_follow_redis_even_on_an_idle_node(installation, redis):
    node = installation.serve(**with_metrics())
    assert measure(node, "redis_up") == 1
    assert failures(node) == 0

    with redis.stopped():
        eventually(lambda: measure(node, "redis_up") == 0)
        wait_for_more_failures(node)
        wait_for_more_failures(node)
        assert "Redis is away" in node.log

    eventually(lambda: measure(node, "redis_up") == 1)
    eventually(lambda: "Redis is back" in node.log)


def test_a_node_without_redis_does_not_report_it_down(installation):
    node = installation.serve(**with_metrics())

    assert measure(node, "database_queries_total") > 0
    assert measure(node, "redis_up") is None


def test_a_wrong_password_is_counted_and_not_logged(installation, redis):
    ours = secrets.token_hex(8)
    redis.execute("CONFIG", "SET", "requirepass", "another")
    redis.password = "another"
    url = f"redis://:{ours}@{redis.address}"

    node = installation.serve(redis_url=url, log_level="debug", **with_metrics())

    acme = node.add_tenant("acme")
    token = acme.sign_in(acme.add_user("ann"))
    assert acme.accepts(token)
    assert measure(node, "redis_up") == 0
    wait_for_more_failures(node)
    assert "Redis is away" in node.log

    redis.execute("CONFIG", "SET", "requirepass", ours)
    redis.password = ours
    eventually(lambda: answers_from_redis(acme, token, [redis]))
    assert ours not in node.log


def test_no_stale_yes_while_redis_is_full(pair, redis):
    rounds = Rounds(pair)
    rounds.play(2)

    redis.execute("CONFIG", "SET", "maxmemory-policy", "noeviction", "maxmemory", 1)
    with rounds.with_bystanders():
        rounds.play(4)
    assert all(failures(side.node) > 0 for side in pair)

    redis.execute("CONFIG", "SET", "maxmemory", 0)
    rounds.play(2)
    for side in pair:
        eventually(lambda side=side: answers_from_redis(side, rounds.ann.token, [redis]))


def test_a_restored_database_needs_no_flush(installation, postgres, redis, pair):
    here, there = pair
    live = database_name(installation.settings["database_url"])
    bob = here.add_user("bob")
    from_before = here.sign_in(bob)

    def with_the_nodes_stopped(*statements):
        with here.node.stopped(), there.node.stopped():
            postgres.execute(statements)

    with_the_nodes_stopped(f"CREATE DATABASE {live}_backup TEMPLATE {live}")
    from_after = here.sign_in(bob)
    # Puts what Redis knows of the log well ahead of the backup.
    for number in range(30):
        here.add_role(f"lost-{number}")
    assert all(side.accepts(from_after) for side in pair)

    with_the_nodes_stopped(
        f"DROP DATABASE {live}", f"ALTER DATABASE {live}_backup RENAME TO {live}"
    )

    assert redis.execute("DBSIZE") > 0
    for side in pair:
        assert not side.accepts(from_after)
        eventually(lambda side=side: answers_from_redis(side, from_before, [redis]))
    Rounds(pair).play(8)
