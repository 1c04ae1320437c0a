"""The part of a seed that the product makes: a tenant, its policy and a first user."""

import json
from dataclasses import dataclass

from ..client import post
from ..product import ADMIN, PASSWORD, Tenantry, email, sign_in
from .rows import Row, Rows

FOUNDER = -1
"""The number of the user whose rows are the models for all others."""
Policy = dict[str, list[dict[str, object]]]


@dataclass(frozen=True)
class Models:
    tenant: Row
    user: Row
    grant: Row


def apply(tenantry: Tenantry, slug: str, policy: Policy) -> None:
    lines = ["[tenant]", f'slug = "{slug}"', f'name = "{slug.title()}"']
    for section, entries in policy.items():
        for entry in entries:
            lines.append(f"[[tenant.{section}]]")
            lines += [f"{key} = {json.dumps(value)}" for key, value in entry.items()]
    file = tenantry.data_dir / "policy.toml"
    file.write_text("\n".join(lines))
    tenantry.command("apply", file)
    file.unlink()


def found(tenantry: Tenantry, slug: str, policy: Policy, role: str) -> None:
    """Applies the policy, and has the founder sign in for a token and for a cookie."""
    apply(tenantry, slug, policy)
    with tenantry.serve() as server:
        user = {"name": "Founder", "email": email(FOUNDER), "password": PASSWORD, "roles": [role]}
        server.send(post(f"/t/{slug}/api/v1/admin/users", ADMIN, user))
        server.send_in_order([sign_in(slug, FOUNDER), sign_in(slug, FOUNDER, cookie=True)])


def models(rows: Rows, slug: str) -> Models:
    tenant = rows.first("tenants", slug=slug)
    user = rows.first("users", tenant_id=tenant["id"], email=email(FOUNDER))
    return Models(tenant, user, rows.first("grants", tenant_id=tenant["id"], user_id=user["id"]))
