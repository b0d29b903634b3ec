"""A paper's table against bare statsmodels fits, and the Word file against its analyses.

python -m benchmarks.paper
"""

from dataclasses import replace

import numpy as np
import pandas as pd
import statsmodels.api as sm

from benchmarks.timing import best_time
from vecore.analyses.adjusted.bias_target import targeting_adjusted
from vecore.analyses.adjusted.choices import PEOPLE_SLOT, AdjustedChoices
from vecore.analyses.analysis import Analysis
from vecore.analyses.catalog import new_analysis, sections
from vecore.analyses.paper.choices import ANY, PaperChoices, band_populations
from vecore.analyses.paper.estimates import paper_result
from vecore.analyses.paper.section import heading_of
from vecore.display.word import word_file
from vecore.reading.dialogue.keywords import drafted
from vecore.reading.read import dataset_with_rows, without_idle_strata

TYPES, STARTS = ["A(H1N1)", "A(H3N2)", "B"], (18, 45, 65)
TERMS = {"age": "trend", "site": "factor", "chronic": "factor", "month": "factor"}


def simulated(size: int) -> pd.DataFrame:
    random = np.random.default_rng(0)
    is_dosed = random.random(size) < 0.4
    is_case = random.random(size) < np.where(is_dosed, 0.2, 0.4)
    return pd.DataFrame(
        {
            "vaccinated": np.where(is_dosed, "yes", "no"),
            "result": np.where(is_case, random.choice(TYPES, size), "negative"),
            "age": random.integers(0, 90, size),
            "site": random.choice(list("abcdefgh"), size),
            "chronic": random.choice(["no", "yes"], size),
            "month": random.choice(["Nov", "Dec", "Jan", "Feb", "Mar"], size),
        }
    )


def bare(people: pd.DataFrame) -> list[float]:
    """Twenty adjusted fits, with no crude ones, flow or characteristics."""
    bands, found = np.digitize(people["age"], STARTS), []
    for types in (TYPES, *([each] for each in TYPES)):
        for band in (None, *range(4)):
            is_in = people["result"].isin([*types, "negative"]) & (band is None or bands == band)
            own = people[is_in]
            terms = pd.get_dummies(own[["vaccinated", *TERMS]], drop_first=True, dtype=float)
            fit = sm.Logit(own["result"] != "negative", sm.add_constant(terms)).fit(disp=0)
            found.append(1 - np.exp(fit.params["vaccinated_yes"]))
    return found


def loaded(people: pd.DataFrame) -> Analysis:
    said = {"design": "test_negative", "outcome": TYPES}
    draft = drafted("network.csv", people.to_csv(index=False).encode(), None, said)
    analysis = new_analysis(**{PEOPLE_SLOT.name: dataset_with_rows(without_idle_strata(draft))})
    rows = PaperChoices((ANY, *TYPES), band_populations("age", STARTS))
    model = replace(analysis.of(AdjustedChoices).model, adjust=TERMS)
    return analysis.using(rows).choosing(AdjustedChoices, model=model)


def word(size: int) -> None:
    people = simulated(size)
    fresh = [targeting_adjusted(loaded(people))[0] for _ in range(3)]
    analysing = best_time(lambda: sections(fresh.pop(), ["paper", "sensitivity"]), 2)
    analysis = targeting_adjusted(loaded(people))[0]
    found = sections(analysis, ["paper", "sensitivity"])
    writing = best_time(lambda: word_file(found, heading_of(analysis, found)), 2)
    print(
        f"{size:,} people: the Word file takes {analysing + writing:.1f} s in all, "
        f"{1 + writing / analysing:.2f} times its analyses"
    )


if __name__ == "__main__":
    people = simulated(100_000)
    fresh = [loaded(people) for _ in range(5)]
    ours = [each.adjusted[0] for each in paper_result(fresh.pop()).rows]
    own, theirs = (
        best_time(lambda: paper_result(fresh.pop()), 3),
        best_time(lambda: bare(people), 3),
    )
    gap = np.abs(np.subtract(ours, bare(people))).max()
    print(
        f"20 estimates: {own:.2f} s, {own / theirs:.2f} times statsmodels; they differ by {gap:.0e}"
    )
    for size in (100_000, 6000):
        word(size)
