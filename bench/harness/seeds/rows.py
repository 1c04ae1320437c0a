"""Writes rows straight into a stopped server's SQLite file.

A new row is a copy of one that the product made, so columns added later need no change here.
"""

import hashlib
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any
from uuid import UUID

from ..client import require
from ..product import email

Row = dict[str, Any]


def row_id(kind: str, number: int) -> bytes:
    """Ids that rise with `number` like the product's UUIDv7, and sort before those."""
    tail = hashlib.sha256(kind.encode()).digest()[:7]
    return (0x0190 << 32 | number).to_bytes(6) + b"\x70\x00\x80" + tail


def id_text(stored: bytes) -> str:
    """An id as the API writes it."""
    return str(UUID(bytes=stored))


def person(user: int) -> Row:
    address, name = email(user), f"User {user}"
    return {
        "id": row_id("user", user),
        "name": name,
        "email": address,
        "email_key": address,
        "search_key": f"{name.lower()}\n{address}",
    }


class Rows:
    def __init__(self, connection: sqlite3.Connection) -> None:
        self.connection = connection

    def all(self, table: str, **equal: object) -> list[Row]:
        where = " AND ".join(f"{column} = :{column}" for column in equal)
        found = self.connection.execute(f"SELECT * FROM {table} WHERE {where}", equal)
        return [dict(row) for row in found]

    def first(self, table: str, **equal: object) -> Row:
        found = self.all(table, **equal)
        require(bool(found), f"no row in {table} with {equal}")
        return found[0]

    def copy(self, table: str, model: Row, changes: Iterable[Row]) -> None:
        columns, marks = ", ".join(model), ", ".join("?" * len(model))
        rows = (tuple((model | change).values()) for change in changes)
        self.connection.executemany(f"INSERT INTO {table} ({columns}) VALUES ({marks})", rows)


@contextmanager
def editing(database: Path) -> Iterator[Rows]:
    with closing(sqlite3.connect(database)) as connection:
        connection.row_factory = sqlite3.Row
        connection.executescript(
            "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA cache_size = -1000000;"
        )
        yield Rows(connection)
        connection.commit()
        connection.execute("PRAGMA journal_mode = WAL")
