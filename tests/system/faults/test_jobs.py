"""A job whose node is killed is finished by another, or after a restart. Nothing is done twice."""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import httpx
import pytest

from harness.api import ok
from harness.evidence import log_verifies, measure, with_metrics
from harness.servers import database_name
from harness.spreadsheets import as_csv, upload
from harness.waiting import eventually

JOBS = "/api/v1/admin/jobs"
REVIEWS = "/api/v1/admin/reviews"
PEOPLE = 1100
TENANTS = 25


def on(*databases):
    return pytest.mark.parametrize("database", databases, indirect=True)


@pytest.fixture
def survivor(relay, installation):
    return installation.serve(**with_metrics())


@pytest.fixture
def doomed(relay, installation, survivor):
    return installation.serve(database_url=relay.url, public_url=survivor.url)


@pytest.fixture
def kill_in_the_middle(relay, doomed):
    """Gives a function that sends a request to the doomed node, and returns the job it started.

    Once `watcher` lists that job as partly done, the node dies with the next step uncommitted.
    """

    def kill(request, watcher, kind):
        seen = []

        def stop_if_partly_done():
            if job := partly_done(watcher, kind):
                seen.append(job)
                relay.go_silent()

        relay.before_commit = stop_if_partly_done
        job = kill_once(doomed, request, lambda: seen and seen[0])
        relay.hand_over_to_a_successor()
        return job

    return kill


def emails(count):
    return [f"person{number}@example.com" for number in range(count)]


def staff_list(role, count=PEOPLE):
    rows = [[email, "Someone", role] for email in emails(count)]
    return as_csv([["email", "name", "roles"], *rows])


def partly_done(watcher, kind):
    running = ok(watcher.admin.get(JOBS, params={"status": "running"}))
    begun = [job for job in running if job["kind"] == kind and 0 < job["done"] < job["total"]]
    return begun[0] if begun else None


def kill_once(node, request, probe):
    """Kills the node during the request, once the probe gives a job. Returns that job."""
    with ThreadPoolExecutor() as background:
        answer = background.submit(request)
        try:
            job = eventually(lambda: probe() or answer.done())
        finally:
            node.kill()
    assert isinstance(answer.exception(), httpx.TransportError), answer.result().text
    return job


def wait_until_finished(watcher, job):
    progress = [job["done"]]

    def finished():
        current = ok(watcher.admin.get(f"{JOBS}/{job['id']}"))
        progress.append(current["done"])
        return current["status"] != "running" and current

    last = eventually(finished)
    assert (last["status"], last["failure"]) == ("done", None)
    assert last["done"] == last["total"] == job["total"]
    assert last["finished_at"] > last["created_at"]
    assert progress == sorted(progress)
    assert measure(watcher.node, "jobs_total", outcome="failed") in (None, 0)
    eventually(lambda: measure(watcher.node, "jobs_total", outcome="done"))


def subjects(events, kind):
    return Counter(event["subject"]["id"] for event in events if event["type"] == kind)


def assert_imported_once(installation, tenant, count):
    users = tenant.users()
    each_once = Counter(user["id"] for user in users)
    grants = tenant.admin.every("/api/v1/admin/grants", role="clerk")
    events = tenant.events()

    assert sorted(user["email"] for user in users) == sorted(emails(count))
    assert Counter(grant["user_id"] for grant in grants) == each_once
    assert subjects(events, "user.created") == each_once
    assert subjects(events, "role.assigned") == each_once
    [finished] = [event for event in events if event["type"] == "import.finished"]
    assert finished["data"]["created"] == count
    assert log_verifies(installation, tenant)


@on("postgres", "mariadb", "mysql")
def test_another_node_finishes_an_import(installation, survivor, doomed, kill_in_the_middle):
    acme = survivor.add_tenant("acme")
    acme.add_role("clerk", "orders.read")

    job = kill_in_the_middle(
        lambda: upload(acme.on(doomed).admin, staff_list("clerk")), acme, "import_users"
    )

    assert 0 < len(acme.users()) < PEOPLE
    wait_until_finished(acme, job)
    assert_imported_once(installation, acme, PEOPLE)


def test_the_only_node_finishes_an_import_after_a_restart(installation):
    node = installation.serve(**with_metrics())
    acme = node.add_tenant("acme")
    acme.add_role("clerk", "orders.read")
    # No relay can hold back SQLite, so the job must be longer.
    count = 3 * PEOPLE

    job = kill_once(
        node,
        lambda: upload(acme.admin, staff_list("clerk", count)),
        lambda: partly_done(acme, "import_users"),
    )
    node.start()

    wait_until_finished(acme, job)
    assert_imported_once(installation, acme, count)


@on("postgres", "mariadb")
def test_another_node_finishes_deleting_a_role(installation, survivor, doomed, kill_in_the_middle):
    acme = survivor.add_tenant("acme")
    acme.add_role("clerk", "orders.read")
    ok(upload(acme.admin, staff_list("clerk")))
    token = acme.sign_in(acme.add_user("ann", roles=["clerk"]))
    assert acme.allows(token, "orders.read")
    role = "/api/v1/admin/roles/clerk"

    job = kill_in_the_middle(lambda: acme.on(doomed).admin.delete(role), acme, "end_grants")

    wait_until_finished(acme, job)
    assert acme.admin.get(role).status_code == 404
    assert not acme.allows(token, "orders.read")
    assert acme.admin.every("/api/v1/admin/grants", live=True) == []
    events = acme.events()
    assert subjects(events, "role.revoked") == Counter(user["id"] for user in acme.users())
    assert subjects(events, "role.deleted").total() == 1
    assert log_verifies(installation, acme)


@on("postgres")
def test_another_node_finishes_the_vendors_edit(installation, survivor, doomed, kill_in_the_middle):
    platform = survivor.tenant("platform")
    ok(survivor.admin.post("/api/v1/platform/roles", {"name": "auditor"}))
    tenants = [survivor.add_tenant(f"firm{number}") for number in range(TENANTS)]
    for tenant in tenants:
        ann = {"name": "Ann", "email": "ann@example.com", "roles": ["auditor"]}
        ok(tenant.admin.post("/api/v1/admin/users", ann))
    role = "/api/v1/platform/roles/auditor"

    job = kill_in_the_middle(lambda: doomed.admin.delete(role), platform, "shared_edit")

    wait_until_finished(platform, job)
    assert survivor.admin.get(role).status_code == 404
    assert len(platform.events("role.deleted")) == 1
    for tenant in tenants:
        kinds = Counter(event["type"] for event in tenant.events())
        assert (kinds["role.deleted"], kinds["role.revoked"]) == (1, 1), tenant.slug
    assert all(log_verifies(installation, tenant) for tenant in (platform, tenants[0], tenants[-1]))


@on("postgres")
def test_another_node_finishes_deleting_a_tenant(
    installation, database, survivor, doomed, kill_in_the_middle
):
    platform = survivor.tenant("platform")
    acme = survivor.add_tenant("acme")
    # A step clears 2,000, and the request itself takes the first.
    ok(upload(acme.admin, staff_list("user", 4100)))
    token = acme.sign_in(acme.add_user("ann"))
    path = "/api/v1/platform/tenants/acme"

    job = kill_in_the_middle(lambda: doomed.admin.delete(path), platform, "close_tenant")

    wait_until_finished(platform, job)
    assert acme.me(token).status_code in (401, 404)
    # No route shows the users of a deleted tenant. The platform's admin remains.
    name = database_name(installation.settings["database_url"])
    assert database.rows("SELECT count(*) FROM users WHERE deleted_at IS NULL", name) == [(1,)]
    assert len(platform.events("tenant.deleted")) == 1
    assert log_verifies(installation, platform)


@on("postgres")
def test_another_node_finishes_opening_a_review(installation, survivor, doomed, kill_in_the_middle):
    acme = survivor.add_tenant("acme")
    acme.add_role("clerk", "orders.read")
    ok(upload(acme.admin, staff_list("clerk")))
    body = {
        "name": "Yearly review",
        "due_at": (datetime.now(UTC) + timedelta(days=30)).isoformat(),
        "reviewer": "manager",
        "fallback_user_id": acme.add_user("ann").id,
        "on_silence": "revoke",
    }

    job = kill_in_the_middle(lambda: acme.on(doomed).admin.post(REVIEWS, body), acme, "open_review")

    wait_until_finished(acme, job)
    [review] = acme.admin.every(REVIEWS)
    assert (review["status"], review["progress"]["total"]) == ("open", PEOPLE)
    items = acme.admin.every(f"{REVIEWS}/{review['id']}/items")
    grants = acme.admin.every("/api/v1/admin/grants", role="clerk")
    assert Counter(item["grant"]["id"] for item in items) == Counter(it["id"] for it in grants)
    assert {grant["review_due_at"] for grant in grants} == {review["due_at"]}
    assert [event["data"]["items"] for event in acme.events("review.opened")] == [PEOPLE]
    assert log_verifies(installation, acme)
