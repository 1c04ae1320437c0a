"""What every scenario works with: seeded servers, the peers, and alternating measurement."""

import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from .peers import Peers
from .product import Tenantry
from .scale import Scale
from .seeds import Seed, Seeds
from .wrk import Load


@dataclass(frozen=True)
class Session:
    scale: Scale
    work_dir: Path
    seeds: Seeds
    peers: Peers
    postgres_url: str
    redis_url: str
    baseline: Path | None

    @contextmanager
    def copy_of(self, seed: Seed) -> Iterator[Tenantry]:
        """A data directory to use up, so that no scenario changes what the next one finds."""
        with tempfile.TemporaryDirectory(dir=self.work_dir) as folder:
            shutil.copytree(seed.data_dir, folder, dirs_exist_ok=True)
            tenantry = Tenantry(self.seeds.binary, Path(folder))
            # Otherwise the server's first commit would wait for the whole copy to be written.
            with tenantry.database.open("rb") as database:
                os.fsync(database.fileno())
            yield tenantry

    def rates(self, *loads: Load) -> list[float]:
        """The median answers a second of each load, after a warm-up."""
        for load in loads:
            load.warm_up()
        return self.medians(*map(self.rate_of, loads))

    def rate_of(self, load: Load) -> Callable[[], float]:
        return lambda: load.run(self.scale.seconds).per_second

    def medians(self, *measures: Callable[[], float], repeats: int = 1) -> list[float]:
        """Takes the measures in turn, round after round, so that noise falls on all alike."""
        rounds = [[measure() for measure in measures] for _ in range(self.scale.rounds * repeats)]
        return [median(values) for values in zip(*rounds, strict=True)]
