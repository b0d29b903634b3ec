"""The published tables that ship with vecore."""

from dataclasses import dataclass

import pandas as pd

from vecore.errors import check_choice
from vecore.paths import SAMPLE_FOLDER
from vecore.tables.checks import check_table
from vecore.tables.screening import check_screening


@dataclass(frozen=True)
class Sample:
    title: str
    kind: str
    about: str
    has_expert: bool = False


SAMPLES = {
    "texas_2000": Sample(
        "Texas influenza, 2000-01",
        "counts",
        "Nasal influenza vaccine in children; a few of those with respiratory illness were "
        "swabbed. Halloran et al. (2003).",
        has_expert=True,
    ),
    "hypothetical_trial": Sample(
        "Hypothetical trial",
        "counts",
        "An invented trial whose true VE is 90%. Halloran and Longini (2001).",
    ),
    "leeds_measles": Sample(
        "Leeds measles, 1987-88",
        "screening",
        "Notified cases, by year of birth. Farrington (1993).",
    ),
    "uk_pertussis": Sample(
        "UK whooping cough, 1989",
        "screening",
        "Notified cases by age, in two seasons. Farrington (1993).",
    ),
}


def sample(name: str) -> pd.DataFrame:
    """A table that ships with vecore, such as "texas_2000" or "hypothetical_trial"."""
    check_choice("The sample's name", name, SAMPLES)
    table, kind = pd.read_csv(SAMPLE_FOLDER / f"{name}.csv"), SAMPLES[name].kind
    return check_screening(table)[0] if kind == "screening" else check_table(table, kind)


def expert_answers(name: str) -> pd.DataFrame:
    """The published best guess and 90% range for β in each cell of a sample."""
    return pd.read_csv(SAMPLE_FOLDER / f"{name}_prior.csv")
