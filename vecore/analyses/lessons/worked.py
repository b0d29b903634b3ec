"""The lessons that work out what to expect, with no chance involved."""

import numpy as np
import pandas as pd

from vecore.analyses.lessons.figures import control_curves, hidden_vaccine, two_strata
from vecore.analyses.lessons.lesson import Lesson, Shown, Slider
from vecore.base.arrays import Array
from vecore.base.wording import interval, percent
from vecore.stats import ratios
from vecore.stats.planning.planned_study import PlannedStudy
from vecore.stats.screening.common_ratio import ScreeningCounts, vaccinated_share

_GROUP, _ATTACK = 1000, 0.1
# The school trial, as Halloran and Longini (2001) give it: vaccine, then placebo.
_SCHOOL_CASES, _SCHOOL_CHILDREN = np.array([430.0, 567]), np.array([2525.0, 2331])
_YEARS = np.arange(1.0, 11)
_SECOND_CASES = 10


def _plain(cases: Array, people: Array, poisson: bool = False) -> ratios.Estimate:
    return ratios.efficacy(ratios.attack_rate(cases, people, poisson), 0.95, poisson)


def school_trial(other_share: float) -> float:
    """VE, if this share of the placebo group's illness is something else, as common in both."""
    other = other_share * _SCHOOL_CASES[1] / _SCHOOL_CHILDREN[1] * _SCHOOL_CHILDREN
    return float(_plain(_SCHOOL_CASES - other, _SCHOOL_CHILDREN).ve)


def _hidden(other: float, ve: float, tests: float, school: float) -> Shown:
    design = PlannedStudy.expected(_ATTACK, other / 100, ve / 100, (_GROUP, _GROUP))
    cases, people = design.counts.cases, design.counts.size
    # As in the paper, a vaccinated case is twice as likely to be tested, while any are left.
    total = min(tests, cases.sum())
    vaccinated = min(total * 2 * cases[0, 0] / (cases[0] @ [2, 1]), cases[0, 0])
    tested = np.array([[vaccinated, total - vaccinated]])
    found = {
        "True": _plain(cases[0] * design.share[0], people[0]),
        "Corrected": design.estimate(tested, 0.95),
        "Non-specific": _plain(cases[0], people[0]),
    }
    corrected, lower, upper = map(float, found["Corrected"])
    return Shown(
        f"Counting every illness gives {percent(float(found['Non-specific'].ve))} for a vaccine of "
        f"{ve:g}%. Testing {total:.0f} of the {cases.sum():.0f} cases gives {percent(corrected)}, "
        f"with a 95% interval of {interval(lower, upper)}.",
        hidden_vaccine(cases[0] * design.share[0], cases[0], found),
        (
            "A real example: in a school trial, 430 of 2,525 vaccinated children fell ill, and "
            f"567 of 2,331 on placebo, a VE of {percent(school_trial(0))}. If {school:g}% of the "
            "placebo group's illness was something else, as common in both groups, VE against "
            f"influenza was {percent(school_trial(school / 100))}.",
            "The picture is the hypothetical trial of Halloran and Longini (2001): 1,000 children "
            "a group, a tenth of the unvaccinated with influenza, and tests that turn out as "
            "expected.",
        ),
    )


def case_control_years(ve: float, rate: float) -> pd.DataFrame:
    """Each year's cases and those not yet ill at its start, with VE from each kind of control."""
    times = np.arange(len(_YEARS) + 1)
    unvaccinated = np.exp(-rate * times)
    models = {"Leaky": unvaccinated ** (1 - ve), "All-or-none": ve + (1 - ve) * unvaccinated}
    tables = []
    for model, vaccinated in models.items():
        well = _GROUP * np.column_stack([vaccinated, unvaccinated])
        cases, not_yet = well[:-1] - well[1:], well[:-1]
        columns = {
            "vaccinated_cases": cases[:, 0],
            "unvaccinated_cases": cases[:, 1],
            "vaccinated_not_yet_ill": not_yet[:, 0],
            "unvaccinated_not_yet_ill": not_yet[:, 1],
            "ve_not_yet_ill": _plain(cases, not_yet, poisson=True).ve,
            "ve_everyone": _plain(cases, np.full(2, 1.0 * _GROUP), poisson=True).ve,
        }
        tables.append(pd.DataFrame({"model": model, "year": _YEARS} | columns))
    return pd.concat(tables, ignore_index=True)


def _controls(ve: float, rate: float, year: float) -> Shown:
    years = case_control_years(ve / 100, rate)
    now = years[years["year"] == round(year)]
    (leaky_well, leaky_all), (none_well, none_all) = now.iloc[:, -2:].map(percent).to_numpy()

    def pairs(name: str) -> list[str]:
        counts = now[[f"vaccinated_{name}", f"unvaccinated_{name}"]].to_numpy()
        return [f"{own:,.0f} and {other:,.0f}" for own, other in counts]

    table = {
        f"Year {round(year)}": now["model"],
        "VE, controls not yet ill": [leaky_well, none_well],
        "VE, controls from everyone": [leaky_all, none_all],
        "Cases, vaccinated and not": pairs("cases"),
        "Not yet ill, vaccinated and not": pairs("not_yet_ill"),
    }
    return Shown(
        f"In year {round(year)}, a leaky {ve:g}% vaccine shows {leaky_well} with controls not yet "
        f"ill, and {leaky_all} with controls from everyone. An all-or-none one shows {none_well} "
        f"and {none_all}.",
        control_curves(years, ve / 100, round(year)),
        (
            "A leaky vaccine cuts everyone's rate; an all-or-none vaccine makes some immune and "
            "leaves the rest as they were.",
            "Neither wanes here, so a trend comes from the choice "
            "of controls alone. Controls not yet ill are taken at the start of the year, so a "
            "leaky vaccine shows a little under its true VE. There are 1,000 people a group. "
            "After Table 8.2 of Halloran, Longini and Struchiner (2010).",
        ),
        pd.DataFrame(table),
    )


def collapsed(ve: float, coverage: Array, cases: Array) -> tuple[ScreeningCounts, float]:
    """Two strata of one size and one VE, then the two added together; and the VE of that."""
    vaccinated = cases * vaccinated_share(coverage, np.log(1 - ve))
    rows = ScreeningCounts(
        np.append(cases, cases.sum()),
        np.append(vaccinated, vaccinated.sum()),
        np.append(coverage, coverage.mean()),
    )
    return rows, float(rows.exact(0.95).ve[-1])


def _strata(ve: float, first: float, second: float, cases: float) -> Shown:
    coverage = np.array([first, second]) / 100
    rows, together = collapsed(ve / 100, coverage, np.array([cases, _SECOND_CASES]))
    half = 1 / (2 - ve / 100)
    return Shown(
        f"At {first:g}% coverage and a VE of {ve:g}%, {percent(rows.vaccinated[0] / cases)} of "
        f"cases are vaccinated; above {percent(half)} coverage, most are. VE is {ve:g}% in both "
        f"strata, and adding them together gives {percent(together)}.",
        two_strata(rows, ve / 100, together),
        (
            "Where nearly everyone is vaccinated, even a small risk among so many gives more cases "
            "than a large risk among the few others.",
            f"The strata have equal populations, and the second has {_SECOND_CASES} cases. Adding "
            "them misleads when they differ both in coverage and in how much disease they meet. "
            "After Farrington (1993).",
        ),
    )


HIDDEN = Lesson(
    "A hidden vaccine",
    "Why does a vague case definition hide a good vaccine?",
    (
        Slider("other", "Other illness (%)", (1, 40, 0.5), 5),
        Slider("ve", "True VE (%)", (0, 95, 1), 90),
        Slider("tests", "Tests", (10, 200, 1), 27),
        Slider("school", "School trial: not influenza (%)", (0, 65, 1), 50),
    ),
    {
        "other": "The share of children with another illness that looks the same.",
        "ve": "Against influenza. It does nothing for the rest.",
        "tests": "Cases picked at random for a test.",
        "school": "For the real example below the picture.",
    },
    _hidden,
)
CONTROLS = Lesson(
    "Choosing controls",
    "Leaky or all-or-none: which controls give the right VE?",
    (
        Slider("year", "Year", (1, len(_YEARS), 1), 3),
        Slider("ve", "True VE (%)", (5, 95, 1), 75),
        Slider("rate", "Infections a year", (0.02, 0.4, 0.005), 0.2),
    ),
    {
        "year": "The year after vaccination whose cases are studied.",
        "ve": "The reduction in the rate, or the share made immune.",
        "rate": "The rate for each unvaccinated person.",
    },
    _controls,
)
STRATA = Lesson(
    "Vaccinated cases",
    "How can most cases be vaccinated, if the vaccine works?",
    (
        Slider("ve", "True VE (%)", (0, 99, 0.5), 88.9),
        Slider("first", "Coverage, stratum A (%)", (5, 99, 1), 90),
        Slider("second", "Coverage, stratum B (%)", (5, 99, 1), 50),
        Slider("cases", "Cases in stratum A", (1, 200, 1), 100),
    ),
    {
        "ve": "The same in both strata.",
        "first": "The share vaccinated.",
        "second": "The share vaccinated.",
        "cases": f"Stratum B has {_SECOND_CASES}.",
    },
    _strata,
)
