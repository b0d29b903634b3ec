"""Analyses in which much has been changed."""

from dataclasses import replace
from functools import cache

import vecore
from tests.builders import changed, counts
from tests.meetings import answered, empty, revealed
from vecore.analyses.adjusted.choices import PEOPLE_SLOT, AdjustedChoices
from vecore.analyses.adjusted.fitting import fitted
from vecore.analyses.bayesian.choices import BayesChoices
from vecore.analyses.catalog import new_analysis
from vecore.analyses.elicitation.choices import adopted
from vecore.analyses.estimate.bias_choices import Bias, BiasChoices
from vecore.analyses.new_table import with_table
from vecore.analyses.over_time.choices import SEASON_SLOT, SeasonChoices
from vecore.analyses.plan.choices import PlanChoices
from vecore.analyses.screening.choices import ScreeningChoices
from vecore.people.line_list.simulate import simulated_line_list
from vecore.reading.counts.recipe import Recipe
from vecore.reading.dataset import Dataset
from vecore.reading.dialogue.keywords import drafted

NASTY = "=1+1 </script><img src=x onerror=alert(1)> '''\"\\ {{ 7*7 }} *β*"


@cache
def patients(label):
    records = vecore.sample("simulated_test_negative")[:150].drop(columns=["sex", "chronic"])
    content = records.replace({"north": label}).to_csv(index=False).encode()
    keywords = {"design": "test_negative", "columns": {"stratum": None}}
    return drafted("patients.csv", content, None, keywords).with_rows


def worked(label="5-9"):
    table = counts(
        ((807, 316, 17, 2), (2232, 1156, 53, 23)), ((937, 219, 19, 3), (5249, 1421, 123, 56))
    )
    table = table.replace({"s0": label, "vaccinated": f"{label} vaccine"})
    recipe = Recipe(
        "counts", stratum=("Age",), columns={"cases": "Ill"}, fill={"<3": 1.0, (4, "Ill"): 2.0}
    )
    analysis = new_analysis(
        main=Dataset(f"{label}.csv", "counts", table, None, (label,), recipe=recipe)
    )
    meeting = answered(empty(analysis), label, (2.0, 1.0, 4.0), label)
    meeting = replace(revealed(answered(meeting, "Expert 1", (1.5, 0.75, 3.0), label)), key="")
    analysis = adopted(changed(analysis, meeting, level=0.9, threshold=0.3))
    season = Dataset.of_line_list("people.csv", simulated_line_list(250, seed=0))
    analysis = with_table(analysis, SEASON_SLOT, season)
    analysis = with_table(analysis, PEOPLE_SLOT, patients(label))
    analysis = analysis.choosing(AdjustedChoices, betas={"vaccinated": 0.8})
    analysis = analysis.choosing(AdjustedChoices, result=fitted(analysis).result)
    cough = vecore.sample("uk_pertussis").replace({"epidemic": label})
    return changed(
        analysis,
        replace(analysis.of(BayesChoices), draws=10_000, seed=7),
        ScreeningChoices(terms={"season": "factor", "age": "trend"}, scaling="larger"),
        replace(
            analysis.of(SeasonChoices),
            share="smoothed",
            resamples=200,
            seed=3,
            betas={("5-9", "unvaccinated"): 2.0},
        ),
        BiasChoices(values={Bias("sensitivity", "unvaccinated"): 0.95}, apart=True),
        PlanChoices(from_table=True, goal="budget", budget=100),
        overall="crude",
        screening=Dataset("cough.csv", "screening", cough),
    )
