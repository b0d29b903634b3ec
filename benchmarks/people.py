"""Preparing a simulated list of a million people, against `pandas.read_csv` on its file."""

import tempfile
from dataclasses import replace
from functools import partial
from itertools import count
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.timing import best_time, peak_memory
from vecore.analyses.adjusted.choices import PEOPLE_SLOT
from vecore.analyses.catalog import new_analysis
from vecore.analyses.people.overview import overview
from vecore.analyses.people.section import PeopleSection
from vecore.analyses.preparing import prepared
from vecore.analyses.work import Work
from vecore.people.preparation import Preparation, Rule
from vecore.reading.dialogue.keywords import drafted
from vecore.reading.read import without_idle_strata

PEOPLE = 1_000_000
STEPS = {
    "design": "test_negative",
    "new_columns": {"delay": ("days", "onset_date", "swab_date")},
    "keep": ["delay<=7", "age is known", "chronic is known"],
    "vaccinated_on": "vaccination_date",
    "onset": "onset_date",
}


def export(people: int) -> pd.DataFrame:
    random = np.random.default_rng(0)
    onset = np.datetime64("2024-11-04") + random.integers(0, 150, people)
    dose = np.datetime64("2024-10-01") + random.integers(0, 90, people)
    is_vaccinated = random.random(people) < 0.4
    return pd.DataFrame(
        {
            "id": [f"S{number:07}" for number in range(people)],
            "country": random.choice(list("ABCDEF"), people),
            "age": np.where(random.random(people) < 0.01, 999, random.integers(0, 99, people)),
            "sex": random.choice(["F", "M"], people),
            "chronic": random.choice(["yes", "no", "no", "no", ""], people),
            "onset_date": onset,
            "swab_date": onset + random.integers(0, 12, people),
            "vaccinated": np.where(is_vaccinated, "yes", "no"),
            "vaccination_date": np.where(is_vaccinated, dose, np.datetime64("NaT")),
            "lab_result": random.choice(["positive", "negative", "negative"], people),
        }
    )


def whole_page(path: Path) -> Work:
    draft = without_idle_strata(drafted(path.name, path.read_bytes(), None, STEPS))
    assert draft.with_rows is not None
    assert draft.with_rows.persons is not None
    analysis = new_analysis(main=draft.dataset, adjusted=draft.with_rows)
    PeopleSection(analysis)
    overview(draft.with_rows.persons.prepared, [])
    return Work(analysis)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        export(PEOPLE).to_csv(path := Path(folder, "export.csv"), index=False)
        work, limits = whole_page(path), count(1)
        said = work.analysis.data.preparation

        def changed() -> Preparation:
            rule = Rule("delay", "<=", (str(next(limits)),))
            return replace(said, rules=(rule, *said.rules[1:]))

        def flow() -> object:
            people = work.analysis.table(PEOPLE_SLOT).persons
            assert people is not None
            recipe = replace(people.recipe, preparation=changed())
            return replace(people, recipe=recipe).prepared.flow

        def everything() -> object:
            return PeopleSection(prepared(work, changed())[0].analysis)

        theirs = best_time(partial(pd.read_csv, path))
        for name, ours in (("the flow", flow), ("the flow, tally and checks", everything)):
            time = best_time(ours)
            print(f"A new rule, {name}: {time:.3f} s, {time / theirs:.2f} times pandas.read_csv")
        print(f"From the file to the page: {peak_memory(partial(whole_page, path)):.0f} MB")


if __name__ == "__main__":
    main()
