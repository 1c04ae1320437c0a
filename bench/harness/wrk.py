"""Load from wrk: one thread that sends a list of requests in turn and checks every answer."""

import subprocess
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from signal import SIGINT

from .client import HOST, Ask, Client, require

SCRIPT = Path(__file__).with_name("load.lua")
CHAIN_SCRIPT = Path(__file__).with_name("chain.lua")
SPOT_CHECKS = 10
LONGEST_DRAIN_SECONDS = 2


@dataclass
class Run:
    answers: int = 0
    per_second: float = 0
    mean_ms: float = 0
    p99_ms: float = 0


@dataclass
class Load:
    server: Client
    asks: Sequence[Ask]
    marker: str
    """Text that every answer must hold. wrk cannot tell which request an answer belongs to."""
    connections: int = 64
    warm_seconds: int = 1
    warm_each: bool = True
    """Whether the warm-up goes on until every request has been sent once."""
    is_slow: bool = False
    """Whether answers take so long that a short round would lose many of them at its end."""
    script: Path = SCRIPT
    sent: int = field(default=0, init=False)

    def aimed_at(self, server: Client, marker: str) -> "Load":
        """The same requests, for a server that answers them all alike."""
        asks = [replace(ask, expect=marker) for ask in self.asks]
        return replace(self, server=server, asks=asks, marker=marker)

    def warm_up(self) -> None:
        """Checks a sample of requests against their very own answers, then fills the caches."""
        for ask in self.asks[:: max(1, len(self.asks) // SPOT_CHECKS)]:
            self.server.send(ask)
        self._run(self.warm_seconds)
        while self.warm_each and self.sent < len(self.asks):
            self.run(self.warm_seconds)

    def run(self, seconds: int) -> Run:
        run = self._run(seconds)
        require(run.answers > 0, f"{self.asks[0].path}: no answer in {seconds} s")
        return run

    @contextmanager
    def meanwhile(self) -> Iterator[Run]:
        """Keeps up the load during a block. The result is filled in when the block ends."""
        with self._started(600) as (wrk, run):
            yield run
            wrk.send_signal(SIGINT)

    @cached_property
    def _on_the_wire(self) -> bytes:
        return b"".join(ask.on_the_wire() + b"\0" for ask in self.asks)

    def _run(self, seconds: int) -> Run:
        with self._started(seconds) as (_, run):
            return run

    @contextmanager
    def _started(self, seconds: int) -> Iterator[tuple[subprocess.Popen[str], Run]]:
        run = Run()
        with tempfile.NamedTemporaryFile() as requests:
            requests.write(self._on_the_wire)
            requests.flush()
            command = ["wrk", "-t1", f"-c{self.connections}", f"-d{seconds}s", "--timeout=60s"]
            command += [f"-s{self.script}", f"http://{HOST}:{self.server.port}"]
            command += ["--", requests.name, str(self.sent), self.marker]
            pipe = subprocess.PIPE
            with subprocess.Popen(command, stdout=pipe, stderr=pipe, text=True) as wrk:
                try:
                    yield wrk, run
                    report, complaint = wrk.communicate()
                finally:
                    wrk.kill()
        require(wrk.returncode == 0, f"wrk failed: {complaint}")
        answers, failed, microseconds, mean, p99 = map(float, report.splitlines()[-1].split())
        require(not failed, f"{self.asks[0].path}: {failed:.0f} wrong or lost answers {complaint}")
        run.answers, run.per_second = int(answers), answers / microseconds * 1e6
        run.mean_ms, run.p99_ms = mean / 1000, p99 / 1000
        self.sent += run.answers
        # Requests that this run left under way must not eat into the next one.
        time.sleep(min(0.05 + run.p99_ms / 1000, LONGEST_DRAIN_SECONDS))
