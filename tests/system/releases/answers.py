"""What a binary answers about the stored data. One reader records it and later checks it."""

import json

from harness.api import ok

ADMIN = "/api/v1/admin"
LISTS = [
    "permissions",
    "roles",
    "units",
    "duty-rules",
    "grants",
    "clients",
    "providers",
    "webhooks",
]
STATUSES = ["active", "invited", "suspended", "locked", "deleted"]
# These change with time alone, or with the reading itself.
PASSING = {"last_used_at", "old_secret_expires_at"}


def is_built_in(permission):
    return permission.startswith(("iam.", "platform."))


def built_in_permissions(node):
    catalogue = node.tenant("platform").admin.every(f"{ADMIN}/permissions")
    return [row["name"] for row in catalogue if is_built_in(row["name"])]


def read(node, known):
    """Changes nothing, and leaves out whatever ten years would change."""
    platform = ["tenants", "permissions", "roles"]
    answers = {
        "platform": {name: _rows(node.admin, f"/api/v1/platform/{name}") for name in platform},
        "tenants": {slug: _of_tenant(node.tenant(slug), known) for slug in known["open_tenants"]},
        "accounts": {name: _of_account(node, **way) for name, way in known["accounts"].items()},
    }
    return _without_fields(PASSING, answers)


def _of_tenant(tenant, known):
    admin = tenant.admin
    users = _by_id(tenant.users() + tenant.users(status="deleted"))
    return {
        "settings": ok(admin.get(f"{ADMIN}/settings")),
        "sign_in_page": ok(tenant.guest.get("/api/v1/auth/tenant")),
        "keys": _by_id(tenant.guest.get("/.well-known/jwks.json").json()["keys"], "kid"),
        "users": users,
        "statuses": {status: _ids(tenant.users(status=status)) for status in STATUSES},
        **{name: _rows(admin, f"{ADMIN}/{name}") for name in LISTS},
        "violations": admin.every(f"{ADMIN}/duty-rules/violations"),
        "tokens": {user["id"]: _lasting_tokens(admin, user) for user in users},
        "checks": {user["id"]: _checks(tenant, user, known) for user in users},
        "addresses": {
            address: {
                "users": _ids(tenant.users(email=address)),
                "events": _ids(admin.every(f"{ADMIN}/audit", email=address)),
            }
            for address in known["addresses"].get(tenant.slug, [])
        },
    }


def export_of(tenant):
    """The events, and last the checkpoint."""
    return [json.loads(line) for line in tenant.export_audit().splitlines()]


def deliveries_of(tenant):
    hooks = tenant.admin.every(f"{ADMIN}/webhooks")
    paths = {hook["id"]: f"{ADMIN}/webhooks/{hook['id']}/deliveries" for hook in hooks}
    return {hook: _by_id(tenant.admin.every(path)) for hook, path in paths.items()}


def _of_account(node, tenant, token):
    api = node.tenant(tenant).bearing(token)
    return {
        "me": ok(api.get("/api/v1/auth/me")),
        "access": ok(api.get("/api/v1/access/me")),
        "consents": _without_fields({"description"}, api.every("/api/v1/auth/consents")),
        "identities": api.every("/api/v1/auth/identities"),
    }


def _rows(api, path):
    """The built-in permissions are the binary's, not the database's."""
    return _by_id(row for row in api.every(path) if not is_built_in(row.get("name", "")))


def _without_fields(names, answer):
    if isinstance(answer, dict):
        return {key: _without_fields(names, answer[key]) for key in answer if key not in names}
    if isinstance(answer, list):
        return [_without_fields(names, item) for item in answer]
    return answer


def _by_id(rows, key="id"):
    return sorted(rows, key=lambda row: row.get(key) or row["client_id"])


def _ids(rows):
    return sorted(row["id"] for row in rows)


def _lasting_tokens(admin, user):
    tokens = admin.every(f"{ADMIN}/users/{user['id']}/tokens")
    return [token for token in tokens if token["kind"] != "oauth_access"]


def _checks(tenant, user, known):
    """In the order of the tenant's `questions`."""
    checks = [{"user_id": user["id"], **asked} for asked in known["questions"].get(tenant.slug, [])]
    return checks and ok(tenant.admin.post("/api/v1/access/check/batch", {"checks": checks}))
