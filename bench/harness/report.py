"""Figures, their targets, and the Markdown that shows them."""

import operator
import os
import platform
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Literal

from .rounds import Ratio, Series

Relation = Literal["≥", ">", "≤", "<", "="]
RELATIONS = {
    "≥": operator.ge,
    ">": operator.gt,
    "≤": operator.le,
    "<": operator.lt,
    "=": operator.eq,
}
TIMES = "\N{MULTIPLICATION SIGN}"
PER_SECOND = "/s"


@dataclass(frozen=True)
class Figure:
    name: str
    measured: str
    ratio: str = ""
    target: str = ""
    met: bool | None = None
    spread: str = ""


def amount(value: float, unit: str) -> str:
    digits = f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
    return digits + unit if unit in (PER_SECOND, TIMES, "%", "") else f"{digits} {unit}"


def noted(name: str, value: float, unit: str) -> Figure:
    """A figure with no target."""
    return Figure(name, amount(value, unit))


def bounded(name: str, value: float, relation: Relation, bound: float, unit: str) -> Figure:
    met = RELATIONS[relation](value, bound)
    return Figure(name, amount(value, unit), "", f"{relation} {amount(bound, unit)}", met)


def compared(
    name: str,
    values: Series,
    others: Series,
    relation: Relation,
    bound: float,
    unit: str = PER_SECOND,
) -> Figure:
    """The median of the rounds' ratios, shown as a percentage if the bound is below one."""
    factor, sign = (100, "%") if bound < 1 else (1, TIMES)

    def shown(*ratios: float) -> str:
        return " to ".join(amount(it * factor, sign) for it in ratios)

    ratio = Ratio.of(values, others)
    interval = f" ({shown(*ratio.interval)})" if ratio.interval else ""
    spread = ""
    if len(values) > 1:
        spread = f"{len(values)}: {shown(ratio.ascending[0], ratio.ascending[-1])}"
        if not ratio.is_steady:
            spread += ", not steady"
    return Figure(
        name,
        f"{amount(median(values), unit)} to {amount(median(others), unit)}",
        shown(ratio.median) + interval,
        f"{relation} {shown(bound)}",
        RELATIONS[relation](ratio.median, bound),
        spread,
    )


def table(figures: Iterable[Figure]) -> str:
    verdicts = {True: "yes", False: "**no**", None: ""}
    header = ["Figure", "Measured", "Ratio (95% interval)", "Rounds: range", "Target", "Met"]
    rows = [header, ["---"] * len(header)]
    for it in figures:
        rows.append([it.name, it.measured, it.ratio, it.spread, it.target, verdicts[it.met]])
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def hardware() -> str:
    models = re.findall(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text())
    gib = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    return (
        f"{len(os.sched_getaffinity(0))} cores of {models[0] if models else platform.machine()}, "
        f"shared with the load generator; {gib:.0f} GiB; {platform.system()} {platform.release()}"
    )
