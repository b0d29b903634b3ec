"""Small tables for tests."""

from dataclasses import fields, replace

import numpy as np
import pandas as pd
from hypothesis import strategies as st

import vecore
from vecore.analyses.analysis import Analysis
from vecore.analyses.catalog import SLOTS
from vecore.analyses.estimate.choices import EstimateChoices
from vecore.reading.dialogue.keywords import drafted
from vecore.reading.read import finished_reading, without_idle_strata

COLUMNS = ["stratum", "group", "people", "cases", "tested", "positive"]


def counts(*strata, columns=COLUMNS):
    """Each stratum is (vaccinated counts, unvaccinated counts); they are named s0, s1, …"""
    rows = [
        (f"s{number}", group, *cell)
        for number, pair in enumerate(strata)
        for group, cell in zip(("vaccinated", "unvaccinated"), pair, strict=True)
    ]
    return pd.DataFrame(rows, columns=columns[: len(rows[0])])


def row(result, name="Overall"):
    return tuple(result.table.set_index("stratum").loc[name, ["ve", "lower", "upper"]])


def numbers(result):
    return result.table[["ve", "lower", "upper"]].to_numpy(float)


def said(result, words):
    return any(words in note for note in result.notes)


def texas_best_guess():
    """Table 8.5 of Halloran, Longini and Struchiner (2010)."""
    guesses = {"1.5-4": (1.2, 2.0), "5-9": (1.7, 3.0), "10-18": (1.7, 3.0)}
    return {
        (stratum, group): beta
        for stratum, pair in guesses.items()
        for group, beta in zip(("vaccinated", "unvaccinated"), pair, strict=True)
    }


def wald(ratio, log_variance, z=1.959963984540054):
    spread = np.exp(z * np.sqrt(log_variance))
    return 1 - ratio, 1 - ratio * spread, 1 - ratio / spread


@st.composite
def any_cell(draw):
    """Small enough that every pattern of zeros turns up."""
    people = draw(st.integers(1, 60))
    cases = draw(st.integers(0, min(people, 12)))
    tested = draw(st.integers(0, cases))
    return people, cases, tested, draw(st.integers(0, tested))


@st.composite
def inner_cell(draw):
    """A cell on no boundary."""
    positive, negative, untested, well = (
        draw(st.integers(1, most)) for most in (40, 40, 400, 4000)
    )
    tested = positive + negative
    return tested + untested + well, tested + untested, tested, positive


def tables(cell):
    return st.lists(st.tuples(cell, cell), min_size=1, max_size=4).map(lambda pairs: counts(*pairs))


def texas_prior(correlation=0.9):
    """As printed in Halloran, Longini and Struchiner (2010), section 8.3.4."""
    cells = list(texas_best_guess())
    means = dict(zip(cells, (0.18, 0.69, 0.53, 1.10, 0.53, 1.10), strict=True))
    sds = dict(zip(cells, (0.57, 0.43, 0.32, 0.25, 0.32, 0.25), strict=True))
    return vecore.BetaPrior(means, sds, correlation)


def changed(analysis, *records, **changes):
    """An analysis with other records of choices, tables by slot, settings or estimate's choices."""
    tables = {name: changes.pop(name) for name in SLOTS if name in changes}
    shared = {x.name: changes.pop(x.name) for x in fields(Analysis) if x.name in changes}
    analysis = replace(analysis, tables={**analysis.tables, **tables}, **shared)
    return analysis.using(*records).choosing(EstimateChoices, **changes)


def flipped(scale=1):
    """VE is 50% in every stratum and period, but the teens' periods add up to 1 - 91/38."""
    rows = [
        ("teens", 1, "vaccinated", 1000, 1),
        ("teens", 1, "unvaccinated", 9000, 18),
        ("teens", 2, "vaccinated", 9000, 90),
        ("teens", 2, "unvaccinated", 1000, 20),
        ("adults", 1, "vaccinated", 200_000, 2000),
        ("adults", 1, "unvaccinated", 200_000, 4000),
        ("adults", 2, "vaccinated", 200_000, 4000),
        ("adults", 2, "unvaccinated", 200_000, 8000),
    ]
    table = pd.DataFrame(rows, columns=["stratum", "period", "group", "people", "cases"])
    return table.assign(cases=table["cases"] * scale)


def matched_pairs(case_only, control_only, both=0):
    """Pairs, by who in them was vaccinated. The odds ratio is the first number over the second."""
    kinds = (
        [[("vaccinated", 1, 0), ("unvaccinated", 0, 1)]] * case_only
        + [[("vaccinated", 0, 1), ("unvaccinated", 1, 0)]] * control_only
        + [[("vaccinated", 1, 1)]] * both
    )
    rows = [(number, *each) for number, pair in enumerate(kinds) for each in pair]
    return pd.DataFrame(rows, columns=["set", "group", "cases", "controls"])


def read_as_found(text, **keywords):
    """The kind and the reading of a text whose kind of table is not given, as in the terminal."""
    draft = drafted("file.csv", text.encode(), None, keywords)
    reading = finished_reading(draft, repr)
    return draft.recipe.kind, reading


def listed(headings, rows):
    """A file with a row for each person, from how often each row occurs."""
    return "\n".join([headings, *(row for row, times in rows.items() for _ in range(times))]) + "\n"


def dataset_rows(path, **keywords):
    """A list of people, with its rows."""
    return without_idle_strata(drafted(path.name, path.read_bytes(), None, keywords)).with_rows
