"""The platform's admin, and tenants in every state."""

from harness.api import User, ok

from .. import answers
from .common import add, make_lasting, note_password, note_token


def act_as_super_admin(acme, known, password):
    platform = make_lasting(acme.node.tenant("platform"))
    [row] = platform.users()
    admin = User(row["email"], password, row["id"])
    token = platform.sign_in(admin)
    ok(acme.bearing(token).patch("/api/v1/admin/units/MUC", {"name": "München branch"}))
    note_password(known, platform, admin)
    note_token(known, platform, token, admin)


def add_branded(node, known):
    known["domain"] = {"host": "id.globex.example", "tenant": "globex"}
    fields = {"domains": [known["domain"]["host"]], "max_users": 50, "preset": "workforce-jwt"}
    globex = make_lasting(node.add_tenant("globex", **fields))
    globex.configure(
        branding={"color": "#0b7a53", "logo_url": "https://globex.example/logo.svg"},
        links={page: f"https://globex.example/{page}" for page in ("reset", "verify", "invite")},
        allowed_origins=["https://erp.globex.example"],
    )
    # The same address as in acme, and another person.
    ann = globex.add_user("ann", roles=["tenant-admin", "analyst"])
    note_password(known, globex, ann)
    note_token(known, globex, globex.sign_in(ann), ann)
    known["questions"]["globex"] = [
        {"permission": "reports.export"},
        {"permission": "profile.read"},
    ]


def add_shut(node, known):
    """Neither answers once it is shut, so what it holds is recorded just before."""
    for slug, state, method, path in [
        ("initech", "suspended", "POST", "/suspend"),
        ("hooli", "deleted", "DELETE", ""),
    ]:
        tenant = make_lasting(node.add_tenant(slug))
        add(tenant, "units", code="HQ", name="Head office")
        user = tenant.add_user("ida", roles=["reader"])
        known[f"{state}_tenant"] = {
            "slug": slug,
            "user": vars(user),
            "token": tenant.sign_in(user),
            "users": tenant.users(),
            "export": answers.export_of(tenant),
        }
        ok(node.admin.request(method, f"/api/v1/platform/tenants/{slug}{path}"))
        refused = tenant.login(user)
        known[f"{state}_tenant"]["refusal"] = refused.status_code, refused.json()["error"]
