"""What each person's answers on illness and testing mean."""

from collections.abc import Mapping

import numpy as np

from vecore.base.arrays import Array, Mask
from vecore.base.errors import InputError
from vecore.base.notes import Caution, Note, Subject
from vecore.base.wording import quoted, rows_named
from vecore.people import headings
from vecore.people.columns import DATES, Column
from vecore.people.dates import is_written_date
from vecore.people.follow_up.clock import has_no_time, holds_times
from vecore.people.headings import says
from vecore.people.preparation import Preparation
from vecore.people.roles import Roles
from vecore.people.unknowns import same_value
from vecore.tables.answer_words import is_vague, matches, meaning_of

LEAVE_OUT, OTHER_POSITIVE, EPISODES = "omit", "other", "episodes"
_TALLY = Subject("tally")
_REMEDIES = {
    "ill": "yes or no",
    "tested": "yes or no",
    "result": "positive or negative, or leave it empty for no test",
}


def about_tally(note: str) -> Note:
    """A note that holds of a list's counts, and not of its rows."""
    return (Caution if isinstance(note, Caution) else Note)(note, _TALLY)


def is_about_tally(note: str) -> bool:
    return isinstance(note, Note) and note.subject == _TALLY


class UnclearAnswersError(InputError):
    def __init__(self, messages: Mapping[tuple[str, str], str]) -> None:
        super().__init__(*messages.values())
        self.answers = tuple(messages)  # Each with its role.


def counts_episodes(column: Column, meanings: Mapping[tuple[str, str], str]) -> bool:
    """Whether an outcome is how often someone fell ill."""
    values = set(column.distinct) - {""}
    if not all(map(str.isdecimal, values)) or values <= {"0", "1"}:
        return False
    said = {meaning for (_, text), meaning in meanings.items() if text in values}
    return said == {EPISODES} or (
        not said and "0" in values and says(headings.EPISODES, column.name)
    )


class Answers:
    def __init__(
        self, columns: Mapping[str, Column], roles: Roles, preparation: Preparation
    ) -> None:
        """`columns` has those of the roles "ill", "tested" and "result" that the list has."""
        self.columns, self.roles, self.preparation = columns, roles, preparation
        self.has_episodes = roles.is_cohort and counts_episodes(columns["ill"], roles.meanings)
        self._is_timed = bool(preparation.follow_up) and holds_times(columns["ill"])
        self.meanings = {
            role: [self._meaning(role, each) for each in column.distinct]
            for role, column in columns.items()
        }
        self._rows = len(next(iter(columns.values())).cells) if columns else 0

    def _meaning(self, role: str, answer: str) -> str:
        roles, preparation, column = self.roles, self.preparation, self.columns[role]
        if same_value(answer) in map(same_value, preparation.missing_codes.get(column.name, ())):
            return "untested" if role == "result" else LEAVE_OUT
        plain = meaning_of(role, answer)
        if role == "ill" and self.has_episodes and answer:
            return "no" if answer == "0" else "yes"
        if role == "ill" and self._is_timed:
            plain = "no" if has_no_time(answer) else "yes"
        elif role == "ill" and column.holds == DATES:  # Those who stayed well have no date.
            plain = "yes" if is_written_date(answer) else plain if answer else "no"
        elif (
            role == "ill"
            and matches("(is )?control", column.name)
            and answer
            and meaning_of("tested", answer)
        ):
            plain = "no" if plain == "yes" else "yes"
        # A meaning that names no role holds for all, but an empty result stays "untested".
        for_all = {x.casefold(): y for (whose, x), y in roles.meanings.items() if not whose}
        general = None if plain and not answer else for_all.get(answer.casefold())
        found = roles.meanings.get((role, answer)) or general or plain or ""
        if role == roles.outcome_role and preparation.outcomes:
            found = self._for_the_outcome(answer, found)
        return "" if found == "untested" and role != "result" else found

    def _for_the_outcome(self, answer: str, found: str) -> str:
        outcomes, chosen = self.preparation.outcomes, self.preparation.outcome
        named = outcomes[chosen] if chosen else [x for each in outcomes.values() for x in each]
        if same_value(answer) in map(same_value, named) and (chosen or not found):
            return "yes"
        if not found and is_vague(answer):
            return "untested" if self.roles.outcome_role == "result" else LEAVE_OUT
        return OTHER_POSITIVE if chosen and found in ("yes", "") else found

    def are(self, role: str, *meanings: str) -> Mask:
        if role not in self.meanings:
            return np.zeros(self._rows, dtype=bool)
        return np.asarray(np.isin(self.meanings[role], meanings)[self.columns[role].codes])

    def values_that_are(self, role: str, *meanings: str) -> list[str]:
        pairs = zip(self.columns[role].distinct, self.meanings[role], strict=True)
        return list(dict.fromkeys(value for value, meaning in pairs if meaning in meanings))

    @property
    def positives(self) -> list[str]:
        """The results, each of which could be an outcome of its own."""
        role = self.roles.outcome_role
        if role not in self.columns or self.has_episodes or holds_times(self.columns[role]):
            return []
        return sorted(self.values_that_are(role, "yes", OTHER_POSITIVE))

    @property
    def outcomes(self) -> dict[str, tuple[str, ...]]:
        """The `positives` by name. Words that say only "positive" are one outcome."""
        spellings: dict[str, list[str]] = {}
        for each in self.positives:
            is_plain = meaning_of("result", each) == "yes"
            spellings.setdefault("" if is_plain else same_value(each), []).append(each)
        return {max(each, key=len): tuple(each) for each in spellings.values()}

    @property
    def cases(self) -> Array:
        """How often each fell ill."""
        if self.has_episodes:
            return np.nan_to_num(self.columns["ill"].values.numbers)
        return self.are("ill", "yes").astype(float)

    @property
    def tested(self) -> Mask:
        """Who has a result that counts."""
        said = self.are("tested", "yes") | ("tested" not in self.meanings)
        return self.are("result", "yes", "no", OTHER_POSITIVE) & said

    def check(self, among: Mask) -> None:
        """Raises an error for each answer whose meaning is not plain."""
        found = {}
        for role, column in self.columns.items():
            unclear = self.are(role, "") & among
            for place in np.flatnonzero(np.bincount(column.codes[unclear]))[:20]:
                rows = rows_named(column.cells.index[unclear & (column.codes == place)].tolist())
                answer = column.distinct[place]
                holds = f"holds {quoted(answer)}" if answer else "is empty"
                found[role, answer] = (
                    f"{rows.capitalize()}: {quoted(column.name)} {holds}. Write {_REMEDIES[role]}; "
                    "or say what it means, or leave those people out."
                )
        if found:
            raise UnclearAnswersError(found)
