"""The lessons that repeat a study many times."""

import numpy as np

from vecore.analyses.lessons.figures import histograms
from vecore.analyses.lessons.lesson import Lesson, Shown, Slider
from vecore.base.arrays import Array
from vecore.base.wording import number, percent, points, round_percent
from vecore.reading.dataset import Dataset
from vecore.stats.simulations import exposure, seasons
from vecore.stats.simulations.trials import community_trial, household_study
from vecore.tables.indirect import check_indirect
from vecore.tables.schema import COMMUNITY, HOUSEHOLD

_SEASONS, _TRIALS = 1000, 300
_CLOSE = 0.02


def _middle(values: Array) -> float:
    return float(np.nanmedian(values))


def _spread(values: Array) -> float:
    """The range that holds the middle 90%."""
    return float(np.ptp(np.nanquantile(values, [0.05, 0.95], method="nearest")))


def _selection(ve: float, other: float, beta: float, known: float) -> Shown:
    drawn = seasons.trial(_SEASONS, ve / 100, other / 100, beta)
    found = {name: x[:, 0] for name, x in seasons.estimates(drawn, beta if known else 1).items()}
    true, corrected, raw = map(_middle, found.values())
    verdict = (
        f"The tested sample brings it back to {percent(corrected)}"
        if abs(corrected - true) < _CLOSE
        else f"The correction gives {percent(corrected)}, which is {points(abs(corrected - true))} "
        f"too {'low' if corrected < true else 'high'}"
    )
    if beta != 1:
        verdict += f", {'allowing for' if known else 'as it ignores'} β = {number(beta)}"
    return Shown(
        f"Testing every case gives {percent(true)}, and counting every illness {percent(raw)}. "
        f"{verdict}.",
        histograms({"": found}, "Estimated VE", ve / 100),
        (
            "β is how many times likelier a true case is to be tested than another illness: try 2. "
            "Nine corrected estimates in ten lie within a range of "
            f"{points(_spread(found['Corrected']))}, against {points(_spread(found['True']))} "
            "with every case tested.",
            f"{_SEASONS:,} simulated seasons of 12 weeks, with 1,000 children a group. Up to 40% "
            "of vaccinated cases are tested, and 25% of the others. The dashed line is the VE "
            "per exposure; attack rates give a little less, since the unvaccinated use up their "
            "susceptibles sooner. After Figure 1 of Halloran and Longini (2001).",
        ),
    )


def _indirect(effect: float, other: float, tested: float) -> Shown:
    found = seasons.estimates(
        seasons.communities(_SEASONS, effect / 100, other / 100, tested / 100)
    )
    panels = {
        title: {name: values[:, row] for name, values in found.items()}
        for row, title in enumerate(("Unvaccinated children", "Adults"))
    }
    true, corrected, raw = (
        " and ".join(percent(_middle(column)) for column in values.T) for values in found.values()
    )
    return Shown(
        f"Influenza falls by {true} in unvaccinated children and adults. Counting every illness "
        f"shows {raw}; testing {tested:g}% of the cases gives {corrected}.",
        histograms(panels, "Estimated indirect effect", effect / 100),
        (
            f"{_SEASONS:,} simulated trials in two communities of 10,000, half of them children. "
            "In one, half of the children are vaccinated. Adults have half as much influenza, so "
            "other illness hides more of their benefit. Testing cannot correct for communities "
            "that differ at baseline. The dashed line is the reduction in each week's risk; attack "
            "rates give a little less. After Figures 2 and 3 of Halloran and Longini (2001).",
        ),
    )


def _exposure(ve: float, validated: float, error: float) -> Shown:
    found = exposure.estimates(_TRIALS, ve / 100, validated / 100, error)
    alone, score, augmented, guess, coarse = found.values()
    return Shown(
        "Couples guess their number of contacts, and some (the validated) count them. The "
        f"validated alone give estimates that spread over {points(_spread(alone))}; with the "
        f"others, {points(_spread(score))}.",
        histograms({"": found}, "Estimated VE against infectiousness", ve / 100),
        (
            f"With no validation, a true {ve:g}% comes out as {percent(_middle(guess))} from the "
            f'guesses, and {percent(_middle(coarse))} from only "high" or "low". '
            "Mean score lets each validated couple stand for others like it. Augmented weighting "
            f"uses the guesses too, and its spread is {points(_spread(augmented))}. A spread is "
            "the range of the middle 90%.",
            f"{_TRIALS} simulated trials of {exposure.PARTNERSHIPS:,} couples with one partner "
            "infected, and a VE against susceptibility of "
            f"{round_percent(exposure.VE_SUSCEPTIBILITY)}. A simplification of "
            "Halloran and Longini (2001, Figure 4), who only outline their model.",
        ),
    )


def _communities(effect: float, other: float, tested: float) -> Dataset:
    over_season = 1 - (1 - other / 100) ** len(seasons.WEEKLY_INFLUENZA)
    table = community_trial(8, 0, indirect=effect / 100, other=over_season, tested=tested / 100)
    about = f"Simulated, with a direct effect of 60% and an indirect one of {effect:g}%."
    return Dataset(
        "Simulated trial of the lesson",
        COMMUNITY,
        check_indirect(table, COMMUNITY)[0],
        assumed=(about,),
    )


def _households(ve: float, **_: float) -> Dataset:
    table = household_study(600, 0, infectiousness=ve / 100)
    about = f"Simulated: a VE of 50% against susceptibility, and of {ve:g}% against infectiousness."
    return Dataset(
        "Simulated households of the lesson",
        HOUSEHOLD,
        check_indirect(table, HOUSEHOLD)[0],
        assumed=(about,),
    )


SELECTION = Lesson(
    "Selective testing",
    "Does the correction work, season after season?",
    (
        Slider("beta", "Selective testing, β", (0.2, 5, 0.05), 1),
        Slider("ve", "True VE (%)", (0, 95, 1), 90),
        Slider("other", "Other illness (% a week)", (0.5, 6, 0.1), 2),
        Slider("known", "The analyst knows β", (0, 1, 1), 0),
    ),
    {
        "beta": "How many times likelier a true case is to be tested.",
        "ve": "How much the vaccine cuts each week's risk.",
        "other": "Illness that looks like influenza.",
        "known": "Correct with the true β, and one share of positives for the season.",
    },
    _selection,
)
INDIRECT = Lesson(
    "Indirect protection",
    "Can a community trial see protection of the unvaccinated?",
    (
        Slider("effect", "Indirect effect (%)", (0, 80, 1), 25),
        Slider("other", "Other illness (% a week)", (0.5, 6, 0.1), 2),
        Slider("tested", "Cases tested (%)", (5, 100, 1), 25),
    ),
    {
        "effect": "The reduction in each week's risk for the unvaccinated.",
        "other": "Illness that looks like influenza.",
        "tested": "At random, in both communities.",
    },
    _indirect,
    _communities,
)
EXPOSURE = Lesson(
    "Exposure",
    "What if it is the exposure that is hard to measure?",
    (
        Slider("ve", "VE against infectiousness (%)", (0, 90, 1), 60),
        Slider("validated", "Couples validated (%)", (10, 100, 1), 20),
        Slider("error", "Error of a guess (times)", (1, 5, 0.05), 1.5),
    ),
    {
        "ve": "How much less a vaccinated, infected person transmits.",
        "validated": "Those whose contacts are counted exactly.",
        "error": "The factor by which a typical guess is off.",
    },
    _exposure,
    _households,
)
