"""Names that differ only by a zero-width space, which 0.1.0 took for different."""

from .common import add, make_lasting

SPACE = "\u200b"


def add_lookalikes(node, known):
    tenant = make_lasting(node.add_tenant("lookalikes"))
    for role in ("left", "right"):
        tenant.add_role(role, f"{role}.read")

    def twins(field, values, mailboxes):
        pair = []
        for value, mailbox, role in zip(values, mailboxes, ("left", "right"), strict=True):
            user = tenant.add_user(mailbox, roles=[role], **{field: value})
            login = {field: value, "password": user.password}
            pair.append({"id": user.id, "login": login, "permissions": [f"{role}.read"]})
        return pair

    # The clean name is the older one, the newer one, and neither.
    users = {
        "address": twins("email", ["kim@example.com", f"kim{SPACE}@example.com"], ["kim"] * 2),
        "username": twins("username", [f"l{SPACE}ee", "lee"], ["lee1", "lee2"]),
        "neither_clean": twins(
            "email", [f"m{SPACE}ax@example.com", f"ma{SPACE}x@example.com"], ["max"] * 2
        ),
    }

    units = []
    for code, mailbox in (("OPS", "olga"), (f"OPS{SPACE}", "omar")):
        unit, holder = add(tenant, "units", code=code, name="Operations"), tenant.add_user(mailbox)
        add(tenant, "grants", user_id=holder.id, role="left", unit=unit["id"])
        units.append({"id": unit["id"], "code": code, "holder": holder.id})

    lone = tenant.add_user(f"so{SPACE}lo")
    known["addresses"][tenant.slug] = [lone.email]
    known["questions"][tenant.slug] = [
        {"permission": "left.read"},
        {"permission": "right.read"},
        *({"permission": "left.read", "unit": unit["code"]} for unit in units),
    ]
    known["lookalikes"] = {"users": users, "units": units, "lone": vars(lone)}
