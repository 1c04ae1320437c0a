"""The loads on the seeded platform that several scenarios share."""

from collections.abc import Iterable

from .. import product
from ..client import Client
from ..seeds import Seed
from ..seeds.platform import HELD, NOT_HELD, OTHER, OTHER_USERS
from ..wrk import Load


def me(server: Client, seed: Seed, kind: str = "token") -> Load:
    return Load(server, [product.me(*holder) for holder in seed.holders(kind)], product.USER_OBJECT)


def checks(server: Client, seed: Seed) -> Load:
    """Every check of the load is allowed, so first makes sure that the server can say no."""
    holders = seed.holders()
    server.send(product.check(holders[0][1], {"permission": NOT_HELD}, product.DENIED))
    asks = [product.check(token, {"permission": HELD[user % len(HELD)]}) for user, token in holders]
    return Load(server, asks, product.ALLOWED)


def sign_ins(server: Client, tenant: str, users: Iterable[int], at_a_time: int = 8) -> Load:
    asks = [product.sign_in(tenant, user) for user in users]
    return Load(server, asks, "|tnt_", at_a_time, warm_each=False, is_slow=True)


def other_tenant_sign_ins(server: Client, at_a_time: int) -> Load:
    return sign_ins(server, OTHER, range(OTHER_USERS), at_a_time)
