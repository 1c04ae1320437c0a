"""The OAuth endpoints that machines call."""

from collections.abc import Iterator

from ..client import get, post
from ..peers import oauth_loads
from ..product import ADMIN, PUBLIC_URL
from ..report import Figure, compared
from ..seeds.platform import LARGE, ROLE
from ..session import Session


def machine_clients(session: Session) -> Iterator[Figure]:
    """Introspection and client credentials, beside oidc-provider with its in-memory store.

    Each server has one client, which asks about one token, over 64 connections. Tenantry runs on
    SQLite with its audit log on.
    """
    with (
        session.copy_of(session.seeds.platform()) as tenantry,
        tenantry.serve() as server,
        session.peers.oidc_provider() as provider,
    ):
        new = {"name": "Batch job", "grant_types": ["client_credentials"], "roles": [ROLE]}
        client = server.send(post(f"/t/{LARGE}/api/v1/admin/clients", ADMIN, new)).json()["data"]
        metadata = server.send(get(f"/t/{LARGE}/.well-known/openid-configuration", {})).json()
        ours = oauth_loads(
            server,
            metadata["token_endpoint"].removeprefix(PUBLIC_URL),
            metadata["introspection_endpoint"].removeprefix(PUBLIC_URL),
            client["client_id"],
            client["client_secret"],
        )
        theirs = oauth_loads(provider, "/token", "/token/introspection", "bench", "bench")
        # Introspection goes first: new tokens push old ones out of the peer's store.
        rate, peer = session.rates(ours.introspection, theirs.introspection)
        yield compared("Introspection to oidc-provider", rate, peer, "≥", 5)
        rate, peer = session.steady_rates(ours.client_credentials, theirs.client_credentials)
        yield compared("Client credentials to oidc-provider", rate, peer, "≥", 2)
