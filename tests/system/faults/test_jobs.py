"""A job whose node is killed is finished by another, or after a restart. Nothing is done twice."""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest

from harness.api import ok
from harness.evidence import log_verifies, measure, with_metrics
from harness.servers import database_name
from harness.spreadsheets import as_csv, upload
from harness.waiting import eventually

JOBS = "/api/v1/admin/jobs"
PEOPLE = 1100
TENANTS = 45


def on(*databases):
    return pytest.mark.parametrize("database", databases, indirect=True)


@pytest.fixture
def survivor(relay, installation):
    return installation.serve(**with_metrics())


@pytest.fixture
def doomed(relay, installation, survivor):
    """Its commits are slow, so that a test can watch its job and kill it between two steps."""
    node = installation.serve(database_url=relay.url, public_url=survivor.url)
    relay.commit_delay = 0.5
    return node


def emails(count):
    return [f"person{number}@example.com" for number in range(count)]


def staff_list(role, count=PEOPLE):
    rows = [[email, "Someone", role] for email in emails(count)]
    return as_csv([["email", "name", "roles"], *rows])


def kill_in_the_middle(node, request, watcher, kind):
    """Kills the node once `watcher` lists its job as partly done, and returns that job."""

    def partly_done():
        running = ok(watcher.admin.get(JOBS, params={"status": "running"}))
        assert not answer.done(), f"no progress was shown: {answer.result().text}"
        return [job for job in running if job["kind"] == kind and 0 < job["done"] < job["total"]]

    with ThreadPoolExecutor() as background:
        answer = background.submit(request)
        try:
            [job] = eventually(partly_done)
        finally:
            node.kill()
    assert isinstance(answer.exception(), httpx.TransportError)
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
def test_another_node_finishes_an_import(installation, survivor, doomed):
    acme = survivor.add_tenant("acme")
    acme.add_role("clerk", "orders.read")

    job = kill_in_the_middle(
        doomed, lambda: upload(acme.on(doomed).admin, staff_list("clerk")), acme, "import_users"
    )

    assert 0 < len(acme.users()) < PEOPLE
    wait_until_finished(acme, job)
    assert_imported_once(installation, acme, PEOPLE)


def test_the_only_node_finishes_an_import_after_a_restart(installation):
    node = installation.serve(**with_metrics())
    acme = node.add_tenant("acme")
    acme.add_role("clerk", "orders.read")
    # Nothing slows SQLite down, so the job must be longer.
    count = 3 * PEOPLE

    job = kill_in_the_middle(
        node, lambda: upload(acme.admin, staff_list("clerk", count)), acme, "import_users"
    )
    node.start()

    wait_until_finished(acme, job)
    assert_imported_once(installation, acme, count)


@on("postgres", "mariadb")
def test_another_node_finishes_deleting_a_role(installation, survivor, doomed):
    acme = survivor.add_tenant("acme")
    acme.add_role("clerk", "orders.read")
    ok(upload(acme.admin, staff_list("clerk")))
    token = acme.sign_in(acme.add_user("ann", roles=["clerk"]))
    assert acme.allows(token, "orders.read")
    role = "/api/v1/admin/roles/clerk"

    job = kill_in_the_middle(doomed, lambda: acme.on(doomed).admin.delete(role), acme, "end_grants")

    wait_until_finished(acme, job)
    assert acme.admin.get(role).status_code == 404
    assert not acme.allows(token, "orders.read")
    assert acme.admin.every("/api/v1/admin/grants", live=True) == []
    events = acme.events()
    assert subjects(events, "role.revoked") == Counter(user["id"] for user in acme.users())
    assert subjects(events, "role.deleted").total() == 1
    assert log_verifies(installation, acme)


@on("postgres")
def test_another_node_finishes_the_vendors_edit(installation, survivor, doomed):
    platform = survivor.tenant("platform")
    ok(survivor.admin.post("/api/v1/platform/roles", {"name": "auditor"}))
    tenants = [survivor.add_tenant(f"firm{number}") for number in range(TENANTS)]
    for tenant in tenants:
        ann = {"name": "Ann", "email": "ann@example.com", "roles": ["auditor"]}
        ok(tenant.admin.post("/api/v1/admin/users", ann))
    role = "/api/v1/platform/roles/auditor"

    job = kill_in_the_middle(doomed, lambda: doomed.admin.delete(role), platform, "shared_edit")

    wait_until_finished(platform, job)
    assert survivor.admin.get(role).status_code == 404
    assert len(platform.events("role.deleted")) == 1
    for tenant in tenants:
        kinds = Counter(event["type"] for event in tenant.events())
        assert (kinds["role.deleted"], kinds["role.revoked"]) == (1, 1), tenant.slug
    assert all(log_verifies(installation, tenant) for tenant in (platform, tenants[0], tenants[-1]))


@on("postgres")
def test_another_node_finishes_deleting_a_tenant(installation, database, survivor, doomed):
    platform = survivor.tenant("platform")
    acme = survivor.add_tenant("acme")
    ok(upload(acme.admin, staff_list("user")))
    token = acme.sign_in(acme.add_user("ann"))
    path = "/api/v1/platform/tenants/acme"

    job = kill_in_the_middle(doomed, lambda: doomed.admin.delete(path), platform, "close_tenant")

    wait_until_finished(platform, job)
    assert acme.me(token).status_code in (401, 404)
    # No route shows the users of a deleted tenant. The platform's admin remains.
    name = database_name(installation.settings["database_url"])
    assert database.rows("SELECT count(*) FROM users WHERE deleted_at IS NULL", name) == [(1,)]
    assert len(platform.events("tenant.deleted")) == 1
    assert log_verifies(installation, platform)
