"""Runs the scenarios and prints their figures as Markdown; progress goes to standard error.

Needs Linux, wrk, cargo, Node.js and, for the scenario `postgres`, psql and running PostgreSQL and
Redis servers. Exits with 1 if a scenario broke. A missed target is a result, not a failure.
"""

import argparse
import inspect
import json
import resource
import sys
import time
import traceback
from pathlib import Path

from .peers import SOURCES, Peers
from .processes import output_of
from .report import Figure, hardware, table
from .scale import SCALES
from .scenarios import SCENARIOS
from .seeds import Seeds
from .session import Session

ROOT = SOURCES.parent


def main() -> int:
    options = _parser().parse_args()
    _, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
    work_dir, scale = options.work_dir.resolve(), SCALES[options.scale]
    work_dir.mkdir(parents=True, exist_ok=True)
    binary = options.binary.resolve() if options.binary else _release_build()
    seeds = Seeds(binary, work_dir / "seeds" / options.scale, scale.size)
    if options.seed_only:
        seeds.make_all()
        return 0

    peers = Peers(work_dir)
    baseline = options.baseline.resolve() if options.baseline else None
    session = Session(
        scale, work_dir, seeds, peers, options.postgres_url, options.redis_url, baseline
    )
    figures: list[Figure] = []
    whole = [_run(name, session, figures) for name in options.only]
    print(f"{table(figures)}\n\nHardware: {hardware()}.")
    print(f"Scale {options.scale}; rates are medians of {scale.rounds} runs of {scale.seconds} s.")
    return 0 if all(whole) else 1


def _run(name: str, session: Session, figures: list[Figure]) -> bool:
    """Adds the scenario's figures, also those that it took before it broke."""
    print(f"{name} ...", file=sys.stderr)
    began, first, whole = time.monotonic(), len(figures), True
    try:
        for figure in SCENARIOS[name](session):
            figures.append(figure)
    except Exception:
        traceback.print_exc()
        figures.append(Figure(f"Scenario `{name}`", "broke off", met=False))
        whole = False
    print(f"{table(figures[first:])}\n({time.monotonic() - began:.0f} s)\n", file=sys.stderr)
    return whole


def _release_build() -> Path:
    print("building the release binary ...", file=sys.stderr)
    output_of(["cargo", "build", "--release", "--locked"], ROOT)
    metadata = output_of(["cargo", "metadata", "--no-deps", "--format-version=1"], ROOT)
    return Path(json.loads(metadata)["target_directory"]) / "release/tenantry"


def _parser() -> argparse.ArgumentParser:
    summaries = (
        f"  {name:<12} {(inspect.getdoc(scenario) or '').splitlines()[0]}"
        for name, scenario in SCENARIOS.items()
    )
    parser = argparse.ArgumentParser(
        description=__doc__,
        epilog="\n".join(["scenarios:", *summaries]),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add(
        "--only",
        nargs="+",
        choices=SCENARIOS,
        default=list(SCENARIOS),
        metavar="NAME",
        help="run these scenarios",
    )
    add("--binary", type=Path, help="measure this binary, and skip the release build")
    add("--baseline", type=Path, help="an earlier binary, for the scenario `baseline`")
    add("--scale", choices=SCALES, default="full", help="small only tries the benchmark out")
    add(
        "--work-dir",
        type=Path,
        default=ROOT / "target/bench",
        help="keeps seeded data and the built peers for the next run (default: target/bench)",
    )
    add("--seed-only", action="store_true", help="seed the work directory and measure nothing")
    add(
        "--postgres-url",
        default="postgres://postgres@127.0.0.1:5432/postgres",
        help="server on which a database is made and dropped (default: %(default)s)",
    )
    add("--redis-url", default="redis://127.0.0.1:6379", help="(default: %(default)s)")
    return parser
