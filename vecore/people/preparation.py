"""`Preparation`: the steps from an export to the people who are analysed, held as data."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Annotated, Self

from vecore.base.errors import InputError
from vecore.base.limits import Between, OneOf
from vecore.base.wording import listing, plural, quoted

USUAL_LAG, LONGEST_LAG = 14, 365
COMPARISONS = {
    "<=": "is at most",
    ">=": "is at least",
    "!=": "is not",
    "<": "is under",
    ">": "is over",
    "=": "is",
}
KNOWN, IN_SEASON, PROTECTED = "is known", "in season", "protected"
TESTS = COMPARISONS | {KNOWN: KNOWN, IN_SEASON: "lies between the first case and the last"}
DAYS, AGE, BANDS, MERGED, WEEK, MONTH = NEW_KINDS = (
    "days",
    "age",
    "bands",
    "merged",
    "week",
    "month",
)


@dataclass(frozen=True)
class Rule:
    """Whom to keep. `PROTECTED` only marks the place of `Preparation.vaccination` in the order."""

    column: str
    test: Annotated[str, OneOf((*TESTS, PROTECTED))]
    values: tuple[str, ...] = ()

    @classmethod
    def parsed(cls, text: str, columns: Iterable[str]) -> Self:
        """From "delay<=7", "site=north,south", "age is known" or "onset in season"."""
        if (text := text.strip()) == PROTECTED:
            return cls("", PROTECTED)
        tests = "|".join([*COMPARISONS, KNOWN + "$", IN_SEASON + "$"])
        # A heading can hold such a sign itself, so the known ones are tried first.
        for name in (*map(re.escape, sorted(columns, key=len, reverse=True)), ".+?"):
            if found := re.fullmatch(rf"(?is)({name})\s*(==|{tests})\s*(.*)", text):
                column, test, value = found[1], found[2].lower().replace("==", "="), found[3]
                if test == "!=" and not value:
                    return cls(column, KNOWN)
                parts = value.split(",") if test in ("=", "!=") else [value]
                if value or test not in COMPARISONS:
                    return cls(column, test, tuple(x.strip() for x in parts if value))
        raise InputError(
            f'{quoted(text)} is not a rule. Write a column, a sign and a value, as in "delay<=7". '
            f"The signs are {listing(COMPARISONS, 'and', most=6)}."
        )

    @property
    def text(self) -> str:
        """As `parsed` takes it."""
        if self.test in COMPARISONS:
            return f"{self.column}{self.test}{','.join(self.values)}"
        return f"{self.column} {self.test}".strip()

    def in_words(self) -> str:
        return f"{self.column} {TESTS[self.test]} {listing(self.values, 'or')}".strip()


@dataclass(frozen=True)
class NewColumn:
    kind: Annotated[str, OneOf(NEW_KINDS)]
    sources: tuple[str, ...]  # For days and for age: from the first date to the second.
    starts: tuple[float, ...] = ()  # Of bands.
    levels: Mapping[str, str] = field(default_factory=dict)  # For merging: from old to new.

    def in_words(self) -> str:
        first, last = self.sources[0], self.sources[-1]
        return {
            DAYS: f"the days from {first} to {last}",
            AGE: f"the years from {first} to {last}",
            BANDS: f"{first} in bands",
            MERGED: f"{first} with {listing(self.levels)} merged",
        }.get(self.kind, f"the {self.kind} of {first}")


@dataclass(frozen=True)
class Vaccination:
    """The status is that at onset. Whoever had a dose in the days before it is left out."""

    doses: tuple[str, ...]
    onset: str
    lag_days: Annotated[int, Between(0, LONGEST_LAG)] = USUAL_LAG

    def in_words(self) -> str:
        lag = plural(self.lag_days, "day")
        return f"from {listing(self.doses)}, with protection after {lag}, at {self.onset}"


@dataclass(frozen=True)
class FollowUpDates:
    """A cohort whose status changes with each dose. Each field is a keyword of `follow_up_ve`."""

    vaccinated_on: tuple[str, ...] = ()
    event_on: str | None = None
    entered_on: str | None = None
    left_on: tuple[str, ...] = ()  # The earliest counts.
    days_followed: str | None = None
    product: tuple[str, ...] = ()
    start: str | None = None  # The study's first and last day, as they are written.
    end: str | None = None
    lag_days: Annotated[int, Between(0, LONGEST_LAG)] = USUAL_LAG

    @property
    def times(self) -> list[str]:
        named = self.entered_on, *self.vaccinated_on, self.event_on, *self.left_on
        return list(dict.fromkeys(filter(None, named)))

    @property
    def columns(self) -> list[str]:
        return [*self.times, *filter(None, [self.days_followed]), *self.product]

    def in_words(self) -> str:
        parts = {
            "doses in": listing(self.vaccinated_on),
            "products in": listing(self.product),
            "events in": self.event_on,
            "from": listing(filter(None, (self.entered_on, self.start))),
            "until": listing(filter(None, (*self.left_on, self.end)), "or"),
            "for the days in": self.days_followed,
            "with protection after": plural(self.lag_days, "day"),
        }
        return ", ".join(f"{x} {y}" for x, y in parts.items() if y)


@dataclass(frozen=True)
class Preparation:
    # For a column that is not named in these two, what is proposed holds.
    missing_codes: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    units: Mapping[str, str | None] = field(default_factory=dict)  # The column that gives them.
    day_first: bool | None = None
    new_columns: Mapping[str, NewColumn] = field(default_factory=dict)
    rules: tuple[Rule, ...] = ()
    vaccination: Vaccination | None = None
    # The results that make a case, by a name for each set. `outcome` is the one that is analysed.
    outcomes: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    outcome: str | None = None
    cluster: str | None = None
    dismissed: tuple[str, ...] = ()  # Columns that are left unused on purpose.
    follow_up: FollowUpDates | None = None

    @property
    def columns(self) -> set[str | None]:
        """Those that decide who is counted, and as what."""
        dates = (*self.vaccination.doses, self.vaccination.onset) if self.vaccination else ()
        dates += tuple(self.follow_up.columns) if self.follow_up else ()
        sources = (name for each in self.new_columns.values() for name in each.sources)
        return {*dates, *sources, *(each.column for each in self.rules), *self.units.values()}

    @property
    def ordered_rules(self) -> tuple[Rule, ...]:
        """Unless it has been placed, protection comes before the last rules on what is known."""
        rules = [each for each in self.rules if self.vaccination or each.test != PROTECTED]
        if self.vaccination and all(each.test != PROTECTED for each in rules):
            others = (at + 1 for at, each in enumerate(rules) if each.test != KNOWN)
            rules.insert(max(others, default=0), Rule("", PROTECTED))
        return tuple(rules)

    def with_rule(self, rule: Rule) -> Self:
        if rule in self.rules:
            return self
        would_move = self.ordered_rules[-1:] != (Rule("", PROTECTED),) and rule.test != KNOWN
        is_pinned = would_move and rule.test != PROTECTED
        return replace(self, rules=(*(self.ordered_rules if is_pinned else self.rules), rule))

    def with_rule_moved(self, place: int, by: int) -> Self:
        """`place` is among `ordered_rules`."""
        rules = list(self.ordered_rules)
        rules.insert(place + by, rules.pop(place))
        return replace(self, rules=tuple(rules))

    def without_rule(self, rule: Rule) -> Self:
        if rule.test == PROTECTED:
            return self.with_vaccination(None)
        return replace(self, rules=tuple(each for each in self.rules if each != rule))

    def with_vaccination(self, vaccination: Vaccination | None) -> Self:
        """Dates that the user stops using are dismissed, so that they are not proposed again."""
        was = self.vaccination.doses if self.vaccination and not vaccination else ()
        now = vaccination.doses if vaccination else ()
        dismissed = tuple(x for x in dict.fromkeys((*self.dismissed, *was)) if x not in now)
        return replace(self, vaccination=vaccination, dismissed=dismissed)

    def with_follow_up(self, dates: FollowUpDates | None) -> Self:
        """Likewise."""
        was = self.follow_up.times if self.follow_up and not dates else ()
        now = dates.columns if dates else ()
        dismissed = tuple(x for x in dict.fromkeys((*self.dismissed, *was)) if x not in now)
        return replace(self, follow_up=dates, dismissed=dismissed)
