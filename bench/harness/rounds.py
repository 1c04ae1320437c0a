"""Interleaved rounds, and how far the ratio that they give can be trusted."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import comb
from statistics import median

Measure = Callable[[], float]
Series = list[float]
"""What one measure gave, round by round."""

CONFIDENCE = 0.95
STEADY_WIDTH = 0.1
"""A ratio is steady when its interval is no wider than this share of it."""
FEWEST_FOR_STEADY = 10
"""Fewer rounds than this can agree by chance."""


@dataclass(frozen=True)
class Ratio:
    """One series to another, round by round, so that a slow moment falls on both sides."""

    ascending: list[float]

    @classmethod
    def of(cls, values: Series, others: Series) -> "Ratio":
        return cls(sorted(value / other for value, other in zip(values, others, strict=True)))

    @property
    def median(self) -> float:
        return median(self.ascending)

    @property
    def interval(self) -> tuple[float, float] | None:
        """The 95% confidence interval of the median, by ranks. It takes six rounds or more."""
        count = len(self.ascending)
        for dropped in reversed(range(count // 2)):
            chance_below = sum(comb(count, below) for below in range(dropped + 1)) / 2**count
            if 1 - 2 * chance_below >= CONFIDENCE:
                return self.ascending[dropped], self.ascending[-1 - dropped]
        return None

    @property
    def is_steady(self) -> bool:
        if self.interval is None:
            return False
        low, high = self.interval
        return high - low <= STEADY_WIDTH * self.median


def in_turns(measures: Sequence[Measure], rounds: int) -> list[Series]:
    """Takes every measure once a round."""
    series: list[Series] = [[] for _ in measures]
    for _ in range(rounds):
        _add_round(measures, series)
    return series


def until_steady(measures: Sequence[Measure], most_rounds: int) -> list[Series]:
    """Goes on until the ratio of the first measure to each of the others is steady."""
    series = in_turns(measures, min(FEWEST_FOR_STEADY, most_rounds))
    ours, *others = series
    while len(ours) < most_rounds:
        # Only after an even number of rounds has each order had its share.
        if len(ours) % 2 == 0 and all(Ratio.of(ours, other).is_steady for other in others):
            break
        _add_round(measures, series)
    return series


def _add_round(measures: Sequence[Measure], series: list[Series]) -> None:
    """Every other round runs backwards, so that no measure always goes first."""
    turns = list(zip(measures, series, strict=True))
    if len(series[0]) % 2 == 1:
        turns.reverse()
    for measure, values in turns:
        values.append(measure())
