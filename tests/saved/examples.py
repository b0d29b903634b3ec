"""Analyses in which much has been changed."""

from dataclasses import replace

import vecore
from tests.builders import counts
from vecore.analyses.analysis import Analysis
from vecore.analyses.elicitation.reveal import adopted, questions_of
from vecore.analyses.plan.choices import PlanChoices
from vecore.analyses.screening.choices import ScreeningChoices
from vecore.reading.dataset import Dataset
from vecore.reading.recipe import Recipe
from vecore.stats.elicitation.meeting import Meeting
from vecore.tables.line_list.simulate import simulated_line_list

NASTY = "=1+1 </script><img src=x onerror=alert(1)> '''\"\\ {{ 7*7 }} *β*"


def worked(label="5-9"):
    table = counts(
        ((807, 316, 17, 2), (2232, 1156, 53, 23)), ((937, 219, 19, 3), (5249, 1421, 123, 56))
    )
    table = table.replace({"s0": label, "vaccinated": f"{label} vaccine"})
    recipe = Recipe(
        "counts", stratum=("Age",), columns={"cases": "Ill"}, fill={"<3": 1.0, (4, "Ill"): 2.0}
    )
    analysis = Analysis.start(
        Dataset(f"{label}.csv", "counts", table, None, (label,), recipe=recipe)
    )
    meeting = Meeting().renamed("Expert 1", label).joined_by()
    for expert, best in zip(meeting.experts, (2.0, 1.5), strict=True):
        for question in questions_of(analysis):
            meeting = meeting.with_answer(
                expert.name, question, range=(best, best / 2, best * 2), reasoning=label
            )
        meeting = meeting.with_same_side(expert.name, 0.8)
    analysis = adopted(replace(analysis, meeting=meeting.revealed(), level=0.9, threshold=0.3))
    season = Dataset.of_line_list("people.csv", simulated_line_list(250, seed=0))
    analysis = analysis.with_season(season)
    cough = vecore.sample("uk_pertussis").replace({"epidemic": label})
    return replace(
        analysis,
        overall="crude",
        sensitivity={"unvaccinated": 0.95},
        bayes=replace(analysis.bayes, draws=10_000, seed=7),
        screening_data=Dataset("cough.csv", "screening", cough),
        screening=ScreeningChoices(terms={"season": "factor", "age": "trend"}, scaling="larger"),
        season=replace(
            analysis.season,
            share="smoothed",
            resamples=200,
            seed=3,
            betas={("5-9", "unvaccinated"): 2.0},
        ),
        plan=PlanChoices(from_table=True, goal="budget", budget=100),
    )
