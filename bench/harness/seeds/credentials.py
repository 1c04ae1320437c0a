"""Real credentials for many users, without a password hash for each.

Each user gets a stored credential of the kind that an import leaves, and trades it at
`POST /api/v1/auth/refresh` for one that the product issues just as at a sign-in.
"""

import hashlib
import secrets
from collections.abc import Sequence
from dataclasses import replace

from ..client import Answer, Headers, bearer, post, require
from ..product import ADMIN, PUBLIC_URL, Tenantry
from .founding import models
from .rows import editing, row_id

Credentials = dict[str, list[Headers]]
"""By kind, the headers that present each active user's credential."""
REFRESH = "/api/v1/auth/refresh"


def tokens(tenantry: Tenantry, slug: str, users: Sequence[int]) -> list[Headers]:
    return _bearers(tenantry, slug, users, "opaque", "|tnt_")


def jwts(tenantry: Tenantry, slug: str, users: Sequence[int]) -> list[Headers]:
    return _bearers(tenantry, slug, users, "jwt", "eyJ")


def cookies(tenantry: Tenantry, slug: str, users: Sequence[int]) -> list[Headers]:
    def cookie(answer: Answer) -> Headers:
        require("Set-Cookie" in answer.headers, "refreshing a session gave no cookie")
        return {"Cookie": answer.headers["Set-Cookie"].partition(";")[0]}

    asks = [
        post(REFRESH, {"Cookie": f"tenantry_session={secret}", "Origin": PUBLIC_URL}, {})
        for secret in plant(tenantry, slug, users, cookie=True)
    ]
    with tenantry.serve() as server:
        return [cookie(answer) for answer in server.send_all(asks)]


def _bearers(
    tenantry: Tenantry, slug: str, users: Sequence[int], token_format: str, telltale: str
) -> list[Headers]:
    planted = plant(tenantry, slug, users, cookie=False)
    setting = post(f"/t/{slug}/api/v1/admin/settings", ADMIN, {"token": {"format": token_format}})
    with tenantry.serve() as server:
        server.send(replace(setting, method="PATCH"))
        answers = server.send_all([post(REFRESH, bearer(it), {}, telltale) for it in planted])
    return [bearer(answer.json()["data"]["token"]) for answer in answers]


def plant(tenantry: Tenantry, slug: str, users: Sequence[int], cookie: bool) -> list[str]:
    """Stores a credential for each user while the server is stopped, and gives the secrets."""
    planted = [secrets.token_hex(20) for _ in users]
    with editing(tenantry.database) as rows:
        founder = models(rows, slug).user
        theirs = rows.all("credentials", tenant_id=founder["tenant_id"], user_id=founder["id"])
        token, session = sorted(theirs, key=lambda row: row["id"])
        changes = (
            {
                "id": None,
                "user_id": row_id("user", user),
                "digest": hashlib.sha256(secret.encode()).digest(),
            }
            for user, secret in zip(users, planted, strict=True)
        )
        rows.copy("credentials", session if cookie else token, changes)
    return planted
