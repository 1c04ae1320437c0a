"""A year of changes that ends in the layout of `erp.py`, and who held what on each day of it.

Every user has one story, on a day of their own. A tenth as many more have left. Each role gained
its last permission, each top role's third permission was renamed, and some of the lowest units
moved. Changes fall on whole days, so a question about half a day later has one answer.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import Enum, auto

from ..scale import Size
from . import erp
from .rows import row_id

FOUNDED, TODAY = -30, 365
LEAVE_DAYS = 14
"""How long a suspension, a holiday or a temporary grant lasts."""
REMOVAL_DAYS = 2
"""How long a leaver's grants outlast them."""
COMMON = "documents.read"
"""Every role gives it."""
GAINED_ACTION, RENAMED_ACTION, TOP_RUNG = 3, 2, erp.RUNGS - 1
MOVED_EVERY = 20


class Story(Enum):
    RAISE = auto()
    """One grant was replaced by one with a higher limit."""
    MOVE = auto()
    """Four grants were replaced by ones in other units."""
    REQUEST = auto()
    STAND_IN = auto()
    """Held one more role for a while."""
    JOIN = auto()
    SUSPENSION = auto()
    HOLIDAY = auto()
    LEAVE = auto()


TEAM = [Story.RAISE, Story.MOVE, Story.REQUEST, Story.STAND_IN] * 2
TEAM += [Story.JOIN, Story.SUSPENSION, Story.HOLIDAY]
"""The stories of each eleven users. The first of them manages the others."""


@dataclass(frozen=True, slots=True)
class Held:
    """A grant, with the days on which it was made and was over."""

    user: int
    place: int
    """Tells apart the grants that the user got on one day."""
    terms: erp.Grant
    made: int = FOUNDED
    over: int | None = None
    has_lower_limit: bool = False
    is_requested: bool = False
    replaces: "Held | None" = None
    delegated_from: "Held | None" = None

    @property
    def id(self) -> bytes:
        """Rises with time, as the product's ids do."""
        return row_id("grant", (self.made - FOUNDED) * 10_000_000 + self.user * 10 + self.place)


def day_of(number: int) -> int:
    """Spreads users, roles and units over the year."""
    return 1 + number * 7919 % 349


@dataclass(frozen=True)
class Year:
    size: Size

    def people(self) -> range:
        return range(self.size.users + self.size.users // 10)

    def story(self, user: int) -> Story:
        return TEAM[user % len(TEAM)] if user < self.size.users else Story.LEAVE

    def manager(self, user: int) -> int | None:
        """`None` for the heads of teams, who report to the founder."""
        member = user % self.size.users
        head = member - member % len(TEAM)
        return None if head == user else head

    def deputy(self, user: int) -> int:
        """Has the same story, so is never away when the user takes a holiday."""
        further = user + len(TEAM)
        return further if further < self.size.users else user - len(TEAM)

    def is_active(self, user: int, day: float) -> bool:
        story, turn = self.story(user), day_of(user)
        if story is Story.SUSPENSION:
            return not turn <= day < turn + LEAVE_DAYS
        return story is not Story.LEAVE or day < turn

    def grants(self) -> Iterator[Held]:
        for user in self.people():
            yield from self.grants_in_story(user)

    def grants_in_story(self, user: int) -> list[Held]:
        own = [Held(user, *placed) for placed in enumerate(erp.grants_of(user, self.size))]
        day = day_of(user)
        spell_over = day + LEAVE_DAYS
        match self.story(user):
            case Story.RAISE:
                lower = replace(own[1], over=day, has_lower_limit=True)
                return [own[0], lower, replace(own[1], made=day, replaces=lower), *own[2:]]
            case Story.MOVE:
                return [own[0], *(held for new in own[1:] for held in _moved(new, day))]
            case Story.REQUEST:
                return [*own[:-1], replace(own[-1], made=day, is_requested=True)]
            case Story.STAND_IN:
                senior = replace(own[1].terms, rung=TOP_RUNG)
                return [*own, Held(user, len(own), senior, day, spell_over)]
            case Story.JOIN:
                return [replace(held, made=day) for held in own]
            case Story.SUSPENSION:
                return own
            case Story.HOLIDAY:
                return [*own, *(self._lent(source, day, spell_over) for source in own[1:])]
            case Story.LEAVE:
                return [replace(held, over=day + REMOVAL_DAYS) for held in own]

    def counts(self, held: Held, day: float) -> bool:
        lasts = held.made <= day and (held.over is None or day < held.over)
        return lasts and self.is_active(held.user, day)

    def moved_units(self) -> range:
        """None of them has children, or a grant of its own."""
        return range(erp.parent(self.size.units - 1) + 1, self.size.units, MOVED_EVERY)

    def _lent(self, source: Held, day: int, over: int) -> Held:
        place = erp.GRANTS_PER_USER + source.place
        return Held(self.deputy(source.user), place, source.terms, day, over, delegated_from=source)


def role_edited_on(ladder: int, rung: int) -> int:
    return day_of(ladder * erp.RUNGS + rung)


def former_permission(ladder: int) -> str:
    """What the renamed permission was called until `day_of(ladder)`."""
    return f"legacy{ladder}.release"


def former_parent(unit: int) -> int:
    """Where a moved unit hung until `day_of(unit)`."""
    return erp.parent(unit) // 2


def reaches_moved_unit(held: Held, unit: int, day: float) -> bool:
    parent = former_parent(unit) if day < day_of(unit) else erp.parent(unit)
    return erp.covers(held.terms.unit, parent)


def _moved(new: Held, day: int) -> list[Held]:
    elsewhere = replace(new.terms, unit=(new.terms.unit or 0) // 2)
    old = replace(new, terms=elsewhere, over=day)
    return [old, replace(new, made=day, replaces=old)]
