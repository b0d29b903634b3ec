"""One row a person, as counts."""

import numpy as np
import pandas as pd

from vecore.base.arrays import Array, Mask
from vecore.base.notes import Caution, Note, Subject
from vecore.base.text_columns import map_text
from vecore.base.wording import listing, plural, quoted, rows_named
from vecore.people.headings import PERSON_ID
from vecore.reading.counts.recipe import Recipe
from vecore.tables.answer_words import matches, meaning_of

LEAVE_OUT = "omit"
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


class PersonAnswers:
    """What each person's answers mean."""

    def __init__(self, body: pd.DataFrame, recipe: Recipe) -> None:
        self.body, self.recipe = body, recipe
        self.meanings = {role: self._read(role) for role in _REMEDIES if role in recipe.columns}

    def _read(self, role: str) -> "pd.Series[str]":
        asks_if_control = matches("(is )?control", self.recipe.columns.get("ill", ""))
        for_all = {x.casefold(): y for (role, x), y in self.recipe.meanings.items() if not role}

        def meaning(answer: str) -> str:
            plain = meaning_of(role, answer)
            if role == "ill" and asks_if_control and meaning_of("tested", answer) and answer:
                plain = "no" if plain == "yes" else "yes"
            # A meaning that names no role holds for all, but an empty result stays "untested".
            general = None if plain and not answer else for_all.get(answer.casefold())
            found = self.recipe.meanings.get((role, answer)) or general or plain or ""
            return "" if found == "untested" and role != "result" else found

        return map_text(self.body[self.recipe.columns[role]], meaning)

    def are(self, role: str, *meanings: str) -> Mask:
        if role not in self.meanings:
            return np.zeros(len(self.body), dtype=bool)
        return np.asarray(np.any([self.meanings[role] == each for each in meanings], axis=0))

    @property
    def tested(self) -> Mask:
        """Who has a result that counts."""
        said = self.are("tested", "yes") | ("tested" not in self.meanings)
        return self.are("result", "yes", "no") & said

    def unknown(self) -> dict[tuple[str, str], str]:
        """Each (role, answer) whose meaning is not plain, with its message."""
        found = {}
        for role in self.meanings:
            heading = self.recipe.columns[role]
            answers = self.body[heading][self.are(role, "")]
            for answer in answers.unique()[:20]:
                rows = rows_named(answers.index[answers == answer].tolist()).capitalize()
                holds = f"holds {quoted(answer)}" if answer else "is empty"
                found[role, answer] = (
                    f"{rows}: {quoted(heading)} {holds}. Write {_REMEDIES[role]}; or say what it "
                    "means, or leave those people out."
                )
        return found

    def counts(self, people: Array, notes: list[str]) -> tuple[dict[str, Array], Mask]:
        """Each row's contribution to our columns, and which rows count at all."""
        kept = ~np.any([self.are(role, LEAVE_OUT) for role in _REMEDIES], axis=0)
        self._note(~kept, "Left out {}, as you chose.", notes)
        tested, positive = self.tested, self.are("result", "yes")
        if "tested" in self.meanings:
            self._note(positive & self.are("tested", "no"), _POSITIVE_UNTESTED, notes, Caution)
            self._note(~tested & self.are("tested", "yes"), _NO_RESULT, notes)
        counted = plural(int(people[kept].sum()), "person", "people")
        notes.append(
            about_tally(f"The file was read as a list of individuals, and tallied: {counted}.")
        )
        self._check_ids(notes)
        if told := [
            f"{quoted(x)} as {y}" for (_, x), y in self.recipe.meanings.items() if y != LEAVE_OUT
        ]:
            notes.append(f"As you chose, took {listing(told, most=12)}.")

        ill = self.are("ill", "yes")
        if self.recipe.kind == "screening":
            flags = {"cases": ill if "ill" in self.meanings else kept}
        elif self.recipe.kind == "counts":
            flags = {"people": kept, "cases": ill}
            if "result" in self.meanings:
                self._note(tested & ~ill & kept, _NOT_ILL, notes, Caution)
                flags |= {"tested": tested & ill, "positive": tested & positive & ill}
        elif "result" not in self.meanings:
            flags = {"cases": ill, "controls": ~ill}
        else:
            self._note(~tested & kept, "Left out {}: no test result.", notes)
            if "ill" in self.meanings:
                self._note(tested & ~ill & kept, _NOT_ILL, notes, Caution)
                tested = tested & ill
            flags = {"cases": tested & positive, "controls": tested & ~positive}
        return {name: people * flag for name, flag in flags.items()}, kept

    def _note(self, rows: Mask, text: str, notes: list[str], kind: type[str] = str) -> None:
        if rows.any():
            notes.append(kind(text.format(rows_named(self.body.index[rows].tolist()))))

    def _check_ids(self, notes: list[str]) -> None:
        for heading in self.body.columns:
            if heading == self.recipe.columns.get("set"):
                continue
            ids = self.body[heading]
            # A "site id" is shared by many people, and a "study id" by none.
            is_own = matches(".* id", heading) and ids[:1000].nunique() > 0.8 * len(ids[:1000])
            if matches(PERSON_ID, heading) or is_own:
                self._note(
                    (ids.duplicated() & (ids != "")).to_numpy(bool), _SAME_ID, notes, Caution
                )


_POSITIVE_UNTESTED = "A positive result without a test, in {}, was not counted."
_NO_RESULT = "A test without a result, in {}, counts as no test."
_NOT_ILL = "Tests of people who were not ill, in {}, were not counted."
_SAME_ID = "An earlier row has the same id as {}. Each row was counted as another person."
