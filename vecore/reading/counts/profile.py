"""What each column's values look like, judged from rows spread over the sheet."""

import re
from collections import Counter
from collections.abc import Callable
from functools import cache, partial

import numpy as np

from vecore.base.arrays import Array
from vecore.base.caching import cached_property
from vecore.people.bands import PLAIN_NUMBER
from vecore.people.columns import Column
from vecore.people.headings import bare
from vecore.people.roles import DateRoles
from vecore.reading.files.sheet import Sheet
from vecore.reading.files.vocabulary import TIME_HEADING, is_age, is_date
from vecore.tables.answer_words import NOT_DETECTED, is_control, matches, meaning_of
from vecore.tables.numbers import Numbers, looks_numeric, looks_suppressed

_ROWS = 1000
_FEW = 15  # Distinct values, for a column that could hold groups or answers.


class Profile:
    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self._rows = sheet, sheet.body[:: len(sheet.body) // _ROWS | 1]
        self.values = cache(self._values)
        self.numbers = cache(self._numbers)

    @cached_property
    def columns(self) -> dict[str, Column]:
        return {each: Column(each, self.sheet.body[each]) for each in self.sheet.headings}

    @cached_property
    def dates(self) -> DateRoles:
        return DateRoles.of(self.columns.values())

    def _values(self, heading: str) -> Counter[str]:
        """How often each value occurs; empty cells are left out."""
        return Counter(each for each in self._rows[heading].tolist() if each)

    def _numbers(self, heading: str) -> Array:
        """NaN where there is none. A number that is ambiguous is taken as thousands."""
        column = Numbers(self._rows[heading])
        return np.fmax(column.read("."), column.read(","))

    def share(self, heading: str, test: Callable[[str], object]) -> float:
        values = self.values(heading).most_common(100)
        return sum(n for value, n in values if test(value)) / (sum(n for _, n in values) or 1)

    def is_numeric(self, heading: str) -> bool:
        return self.share(heading, lambda x: looks_numeric(x) or looks_suppressed(x)) >= 0.5

    def is_plain_number(self, heading: str) -> bool:
        return self.share(heading, partial(re.fullmatch, PLAIN_NUMBER)) > 0.8

    def has_few_values(self, heading: str) -> bool:
        return 2 <= len(self.values(heading)) <= _FEW

    def meanings(self, heading: str, role: str = "ill") -> set[str | None]:
        """What the values say as a person's answers; nothing, if there are too many for that."""
        values = self.values(heading)
        return {meaning_of(role, each) for each in values} if len(values) <= _FEW else set()

    def holds_answers(self, heading: str, role: str = "ill") -> bool:
        """Whether most values are yes or no; or words that stand beside a plain "negative"."""
        if len(self.values(heading)) > _FEW:
            return False
        if set(self.values(heading)) == {"+", "-"}:
            return True
        named_results = self.share(heading, _is_negative) > 0.1 and not self.is_numeric(heading)
        return named_results or self.share(heading, partial(meaning_of, role)) > 0.6

    def holds_results(self, heading: str) -> bool:
        return self.holds_answers(heading, "result") and any(
            map(_is_negative, self.values(heading))
        )

    def holds_controls(self, heading: str) -> bool:
        """Whether the values name controls, beside cases."""
        return "yes" in self.meanings(heading) and any(map(is_control, self.values(heading)))

    def is_running_number(self, heading: str) -> bool:
        with np.errstate(invalid="ignore"):  # 1e310 is infinite.
            steps = np.diff(self.numbers(heading))
        return len(steps) > 2 and steps[0] > 0 and bool((steps == steps[0]).all())

    def is_time(self, heading: str) -> bool:
        weeks = partial(re.fullmatch, r"(?i)\d{4}[-/ ]?(w|kw|q)\d\d?|\d{4}-\d\d")
        return matches(TIME_HEADING, bare(heading)) or (
            not is_age(heading) and self.share(heading, lambda x: is_date(x) or weeks(x)) > 0.9
        )


def _is_negative(value: str) -> bool:
    return matches(rf"(test |pcr )?neg(ativ[eoa]?|atif|atief)?|{NOT_DETECTED}", value)
