"""The published tables that ship with vecore."""

from dataclasses import dataclass

import pandas as pd

from vecore.base.errors import check_choice
from vecore.base.paths import SAMPLE_FOLDER
from vecore.tables.checks import check_table
from vecore.tables.estimates import check_estimates
from vecore.tables.indirect import check_indirect
from vecore.tables.schema import (
    COMMUNITY,
    DESIGN,
    ESTIMATES,
    HOUSEHOLD,
    INDIRECT_KINDS,
    LINE_LIST_SCHEMAS,
    TEST_NEGATIVE,
)
from vecore.tables.screening import check_screening

SIMULATED, SIMULATED_LIST = "simulated_season", "simulated_test_negative"
SIMULATED_COHORT = "simulated_cohort"


@dataclass(frozen=True)
class Sample:
    title: str
    kind: str
    about: str
    has_expert: bool = False
    period_length: float | None = None
    warnings: tuple[str, ...] = ()
    design: str | None = None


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
    "test_negative": Sample(
        "Influenza, test-negative",
        "case_control",
        "Patients tested for influenza A and B, by age. The counts are from Table 3 of article "
        "PMC5824129 in PubMed Central.",
        design=TEST_NEGATIVE,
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
    "texas_2003": Sample(
        "Texas influenza, 2003-04",
        "counts",
        "Children vaccinated during the season, with the nasal LAIV-T or the injected TIV. "
        "Halloran et al. (2007).",
        period_length=7,
        warnings=(
            "TIV went to children who could not have LAIV-T, many with asthma. The authors warn "
            "that they are not comparable with the unvaccinated, so their VE is not valid.",
        ),
    ),
    SIMULATED: Sample(
        "Simulated line list",
        "counts",
        "Simulated children and their visits. Both vaccines have a true VE of 70%, but the "
        "injected one went mostly to children with asthma.",
        period_length=7,
    ),
    "simulated_sites": Sample(
        "Simulated sites",
        ESTIMATES,
        "The crude VE of each site and age band in the simulated test-negative list.",
    ),
    SIMULATED_LIST: Sample(
        "Simulated test-negative list",
        "case_control",
        "Simulated patients. Older and chronically ill ones are vaccinated more, and the true VE "
        "wanes from 80% at 14 days to 43% at 180.",
    ),
    SIMULATED_COHORT: Sample(
        "Simulated cohort with dates",
        "counts",
        "Simulated people, vaccinated during a winter wave, the old first. The true VE wanes from "
        "80% at 14 days to 57% at 180.",
    ),
    "simulated_communities": Sample(
        "Simulated communities",
        COMMUNITY,
        "A simulated trial, with a few of the ill tested. The true effects are 60% (direct), 25% "
        "(indirect), 70% (total) and about 48% (overall).",
    ),
    "simulated_households": Sample(
        "Simulated households",
        HOUSEHOLD,
        "Simulated contacts. The true VE is 50% against susceptibility, 40% against "
        "infectiousness, and 70% in total.",
    ),
}


def sample(name: str) -> pd.DataFrame:
    """Load one of the tables that ship with vecore.

    Parameters
    ----------
    name : str
        The table to load:

        - "texas_2000": influenza in children, a few of whom were tested (Halloran et al. 2003).
        - "hypothetical_trial": an invented trial with a true VE of 90% (Halloran and Longini
          2001).
        - "test_negative": patients tested for influenza, for `case_control_ve` (PMC5824129).
        - "texas_2003": influenza by time at risk, with four groups and external tests (Halloran
          et al. 2007).
        - "leeds_measles", "uk_pertussis": tables for `screening_ve` (Farrington 1993).
        - "simulated_people", "simulated_visits", "simulated_external_tests": a simulated line
          list for `weekly_table`.
        - "simulated_test_negative": a row for each simulated patient, for `adjusted_ve`.
        - "simulated_cohort": a row for each simulated person with their dates, for `follow_up_ve`.
        - "simulated_communities", "simulated_households": for `community_ve` and `household_ve`.
        - "simulated_sites": estimates with their limits, for `pooled_ve`.

    Returns
    -------
    pandas.DataFrame
        A fresh copy of the table.

    Raises
    ------
    InputError
        If no sample has that name.

    Examples
    --------
    >>> import vecore
    >>> vecore.sample("hypothetical_trial")
              group  people  cases  tested  positive
    0    vaccinated    1000     60      12         2
    1  unvaccinated    1000    150      15        10
    """
    parts = {f"simulated_{kind}": kind for kind in LINE_LIST_SCHEMAS}
    check_choice("The sample's name", name, [*(x for x in SAMPLES if x != SIMULATED), *parts])
    path = SAMPLE_FOLDER / f"{name}.csv"
    if name == SIMULATED_LIST:
        return pd.read_csv(path, parse_dates=["onset", "vaccinated_on"])
    if name == SIMULATED_COHORT:
        return pd.read_csv(path, parse_dates=["entered_on", "vaccinated_on", "event_on", "left_on"])
    if name in parts:
        dates = "vaccinated_on" if parts[name] == "people" else "date"
        return pd.read_csv(path, parse_dates=[dates])
    table, kind = pd.read_csv(path), SAMPLES[name].kind
    if kind in INDIRECT_KINDS:
        return table
    if design := SAMPLES[name].design:
        table.attrs[DESIGN] = design
    return checked(table, kind)


def checked(table: pd.DataFrame, kind: str) -> pd.DataFrame:
    if kind in INDIRECT_KINDS:
        return check_indirect(table, kind)[0]
    if kind == ESTIMATES:
        return check_estimates(table)
    return check_screening(table)[0] if kind == "screening" else check_table(table, kind)


def expert_answers(name: str) -> pd.DataFrame:
    """The published best guess and 90% range for β in each cell of a sample."""
    return pd.read_csv(SAMPLE_FOLDER / f"{name}_prior.csv")
