"""The sample Laravel database, imported beside the other tenants."""

from harness import laravel
from harness.api import User

from .common import note_password, note_token
from .people import UNKNOWN


def import_laravel(installation):
    """Under other names, since the sample's tenants and its shared role would meet ours."""
    sql = laravel.SQL
    for name in ("acme", "globex", "viewer"):
        sql = sql.replace(f"'{name}'", f"'laravel-{name}'")
    source = laravel.load(sql, None, installation.folder / "laravel.sqlite")
    installation.succeeds("import", "laravel", "--from", source)


def note_imported(node, known):
    def find(entry, works):
        tenant = node.tenant(f"laravel-{entry['tenant']}")
        user_id = tenant.users(email=entry["email"])[0]["id"] if works else None
        return tenant, User(entry["email"], entry.get("password"), user_id)

    for entry in laravel.EXPECTED["users"]:
        tenant, user = find(entry, entry["signs_in"])
        note_password(known, tenant, user, None if entry["signs_in"] else UNKNOWN)
        known["questions"][tenant.slug] = [
            {"permission": name} for name in ("view-orders", "export-orders", "view-customers")
        ]
    for entry in laravel.EXPECTED["tokens"]:
        tenant, user = find(entry, entry["works"])
        note_token(known, tenant, entry["token"], user if entry["works"] else None)
