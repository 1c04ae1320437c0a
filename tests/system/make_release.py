"""Writes releases/VERSION: a database of each kind made by the built binary, and the way into it.

Run it once for each release and commit the result; test_releases.py opens every such folder.
It starts a PostgreSQL and a MariaDB of its own.
"""

import tempfile
from contextlib import nullcontext
from pathlib import Path

from harness import servers
from harness.installation import Installation
from releases import dumps
from releases.making import known_file, story
from releases.stored import FOLDER

ENGINES = {"sqlite": None, "postgres": servers.Postgres, "mysql": servers.MariaDb}


def make(kind, version):
    """Returns the content of each file."""
    with (
        servers.running(kind) if kind else nullcontext() as server,
        tempfile.TemporaryDirectory() as scratch,
        Installation(Path(scratch)) as installation,
    ):
        installation.use_database(server and server.new_database())
        known = story.populate(installation, version)
        sql = dumps.dump(installation, server)
    empty = dumps.empty_tables(sql)
    assert not empty, f"add a step to releases/making that leaves rows in {empty}"
    return {"dump.sql": sql, "known.json": known_file.as_text(known) + "\n"}


def main():
    version = Installation(FOLDER).succeeds("--version").split()[1]
    folders = {FOLDER / version / engine: kind for engine, kind in ENGINES.items()}
    assert not any(map(Path.exists, folders)), f"releases/{version} has been made already"
    made = {folder: make(kind, version) for folder, kind in folders.items()}
    for folder, files in made.items():
        folder.mkdir(parents=True)
        for name, content in files.items():
            (folder / name).write_bytes(content.encode())


if __name__ == "__main__":
    main()
