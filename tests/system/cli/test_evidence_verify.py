"""`audit verify` on the auditor's zip, which Python's own zipfile reads and packs again."""

import csv
import hashlib
import io
import json
import re
from datetime import UTC, datetime
from zipfile import ZIP_DEFLATED, ZipFile

import pytest
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey
from jwt.utils import base64url_decode

MANIFEST = "manifest.json"
ACCESS = "access-at-end.csv"


def evidence_of(tenant):
    """For a period in which Ann became a clerk."""
    start = datetime.now(UTC)
    tenant.add_role("clerk", "orders.read")
    tenant.add_user("ann", roles=["clerk"])
    period = {"from": start.isoformat(), "to": datetime.now(UTC).isoformat()}

    answer = tenant.admin.get("/api/v1/admin/reports/evidence", params=period)

    assert answer.status_code == 200, answer.text
    return answer.content


def unpacked(content):
    with ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def packed(*files):
    """Takes pairs of name and content, so that a name can come twice."""
    content = io.BytesIO()
    with ZipFile(content, "w", ZIP_DEFLATED) as archive:
        for name, data in files:
            archive.writestr(name, data)
    return content.getvalue()


def rows_of(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"), newline="")))


def sha256(data):
    return hashlib.sha256(data).hexdigest()


@pytest.fixture
def verify(installation):
    """Gives the exit code and all that was printed."""

    def verify(content, *flags):
        file = installation.write("evidence.zip", content)
        result = installation.run("audit", "verify", file, *flags, data_dir="unused")
        assert not (installation.folder / "unused").exists()
        return result.returncode, result.stdout + result.stderr

    return verify


def test_the_manifest_can_be_checked_without_tenantry(acme):
    files = unpacked(evidence_of(acme))
    signed = json.loads(files.pop(MANIFEST))
    manifest = signed["manifest"]

    key = Ed25519PublicKey.from_public_bytes(base64url_decode(signed["key"]))
    compact = json.dumps(manifest, separators=(",", ":"), ensure_ascii=False)
    key.verify(base64url_decode(signed["signature"]), f"tenantry evidence 1\n{compact}".encode())

    assert sorted(listed["name"] for listed in manifest["files"]) == sorted(files)
    for listed in manifest["files"]:
        content = files[listed["name"]]
        rows = len(rows_of(content)) if listed["name"].endswith(".csv") else None
        assert (listed["sha256"], listed["bytes"]) == (sha256(content), len(content))
        assert listed["rows"] == rows, listed["name"]
    holders = [(row["email"], row["role"]) for row in rows_of(files[ACCESS])]
    assert holders == [("ann@example.com", "clerk")]
    position = manifest["log"]
    assert acme.events()[position["seq"] - 1]["chain"]["seal"]["hash"] == position["hash"]


def test_it_verifies_with_the_key_of_the_tenants_log_and_no_other(node, acme, verify):
    evidence = evidence_of(acme)
    key = json.loads(acme.export_audit().splitlines()[-1])["key"]

    for content in (evidence, packed(*reversed(unpacked(evidence).items()))):
        code, output = verify(content, "--key", key)
        assert (code, output.startswith("Verified")) == (0, True), output
    assert re.search(r"Key: (\S+)", verify(evidence)[1])[1] == key
    code, output = verify(evidence_of(node.add_tenant("globex")), "--key", key)
    assert (code, "another key" in output) == (1, True), output


@pytest.mark.filterwarnings("ignore:Duplicate name")
def test_a_fault_is_named(acme, verify):
    evidence = evidence_of(acme)
    files = unpacked(evidence)
    forged = files[ACCESS].replace(b"ann@", b"bob@")
    fitting_manifest = files[MANIFEST].replace(
        sha256(files[ACCESS]).encode(), sha256(forged).encode()
    )
    others = [(name, data) for name, data in files.items() if name != ACCESS]
    faults = [
        (f"{ACCESS} was changed", packed(*others, (ACCESS, forged))),
        (f"{ACCESS} is missing", packed(*others)),
        ("notes.txt was added", packed(*files.items(), ("notes.txt", b"All is well"))),
        # Programs differ in which of two files of one name they open.
        (ACCESS, packed((ACCESS, forged), *files.items())),
        (ACCESS, packed(*files.items(), (ACCESS, forged))),
        ("signature", packed(*(files | {ACCESS: forged, MANIFEST: fitting_manifest}).items())),
        (f"{MANIFEST} is missing", packed(*(it for it in files.items() if it[0] != MANIFEST))),
        ("not a whole zip", evidence[: len(evidence) // 2]),
    ]

    for fault, content in faults:
        code, output = verify(content)
        assert (code, fault in output) == (1, True), f"{fault}: {output}"
