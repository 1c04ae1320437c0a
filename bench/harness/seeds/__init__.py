"""Data directories to measure on, made once and kept.

Tenants, policies, a first user and every credential come from the product itself. The bulk of
tenants, users, grants and events is written straight into the SQLite file while the server is
stopped, as copies of rows that the product made. A seed stays as it was made, so it serves every
binary that knows its migrations.
"""

import json
import shutil
import sqlite3
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path

from ..client import Headers
from ..product import Tenantry
from ..scale import Size
from . import erp, history, platform
from .credentials import Credentials

KEEP_SECONDS = 5 * 24 * 3600
"""Seeded cookies idle out after a week."""


@dataclass(frozen=True)
class Seed:
    data_dir: Path
    size: Size
    credentials: Credentials

    def holders(self, kind: str = "token") -> list[tuple[int, Headers]]:
        """Each active user's number, with the headers that present their credential."""
        return list(zip(self.size.active(), self.credentials[kind], strict=True))


@dataclass(frozen=True)
class Seeds:
    binary: Path
    latest_binary: Path
    """Makes the seeds with a history, for which an earlier binary may have no tables."""
    folder: Path
    size: Size

    def platform(self) -> Seed:
        return self._kept("platform", self.size, platform.with_every_credential)

    def tenfold_platform(self) -> Seed:
        return self._kept("tenfold-platform", self.size.tenfold(), platform.with_tokens)

    def erp(self) -> Seed:
        return self._kept("erp", self.size, erp.with_tokens)

    def tenfold_erp(self) -> Seed:
        return self._kept("tenfold-erp", self.size.tenfold(), erp.with_tokens)

    def erp_year(self) -> Seed:
        return self._by_latest._kept("erp-year", self.size, history.with_tokens)

    def tenfold_erp_year(self) -> Seed:
        tenfold = self.size.tenfold()
        return self._by_latest._kept("tenfold-erp-year", tenfold, history.without_tokens)

    def make_all(self) -> None:
        plain = self.platform, self.erp, self.erp_year
        tenfold = self.tenfold_platform, self.tenfold_erp, self.tenfold_erp_year
        for make in (*plain, *tenfold):
            make()

    @cached_property
    def _by_latest(self) -> "Seeds":
        return replace(self, binary=self.latest_binary)

    @cached_property
    def _known_migrations(self) -> set[str]:
        with tempfile.TemporaryDirectory() as folder:
            tenantry = Tenantry(self.binary, Path(folder))
            tenantry.command("migrate")
            return _migrations(tenantry)

    def _kept(self, name: str, size: Size, fill: Callable[[Tenantry, Size], Credentials]) -> Seed:
        data_dir, manifest = self.folder / name, self.folder / f"{name}.json"
        if manifest.exists() and time.time() - manifest.stat().st_mtime < KEEP_SECONDS:
            kept = json.loads(manifest.read_text())
            is_known = _migrations(Tenantry(self.binary, data_dir)) <= self._known_migrations
            if is_known and kept["size"] == asdict(size):
                return Seed(data_dir, size, kept["credentials"])
        began = time.monotonic()
        manifest.unlink(missing_ok=True)
        shutil.rmtree(data_dir, ignore_errors=True)
        data_dir.mkdir(parents=True)
        credentials = fill(Tenantry(self.binary, data_dir), size)
        manifest.write_text(json.dumps({"size": asdict(size), "credentials": credentials}))
        print(f"seeded {name} in {time.monotonic() - began:.0f} s", file=sys.stderr)
        return Seed(data_dir, size, credentials)


def _migrations(tenantry: Tenantry) -> set[str]:
    with closing(sqlite3.connect(tenantry.database)) as database:
        return {name for (name,) in database.execute("SELECT version FROM seaql_migrations")}
