"""Finds the releases' databases, and gives one to the binary under test."""

import json
import shutil
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest

from . import dumps

FOLDER = Path(__file__).parent
# The fixtures of the servers on which each dump is opened.
SERVERS = {"sqlite": [None], "postgres": ["postgres"], "mysql": ["mariadb", "mysql"]}
# Has only the tenant acme and no recorded answers, but is a file as SQLite left it.
SMALL = pytest.param((FOLDER / "0.1.0/small", None), id="0.1.0-small")


def dumps_of(version="*"):
    """Parameters for a fixture that calls `restore`."""
    folders = sorted(file.parent for file in FOLDER.glob(f"{version}/*/dump.sql"))
    return [
        pytest.param((folder, server), id=f"{folder.parent.name}-{server or folder.name}")
        for folder in folders
        for server in SERVERS[folder.name]
    ]


def restore(request, installation):
    """Returns what is known about the database."""
    folder, server = request.param
    if (folder / "tenantry.db").exists():
        installation.data_dir.mkdir()
        shutil.copy(folder / "tenantry.db", installation.data_dir)
    else:
        sql = (folder / "dump.sql").read_text(encoding="utf-8")
        dumps.load(sql, installation, server and request.getfixturevalue(server))
    known = json.loads((folder / "known.json").read_bytes())
    # Stored webhooks must send nothing, unless the test itself listens where they point.
    installation.settings |= known["settings"] | {"outbound_allow": None}
    return known


def sign_ins_are_live(known):
    """No setting makes a sign-in, a refresh token or a lock last longer than ten years."""
    return datetime.now(UTC) < datetime.fromisoformat(known["sign_ins_expire_at"])


def is_younger(known, days):
    return datetime.now(UTC) < datetime.fromisoformat(known["made_at"]) + timedelta(days)
