"""Ages whose unit is in another column."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from vecore.base.arrays import Mask
from vecore.base.text_columns import TEXT, Text
from vecore.people import headings
from vecore.people.columns import Column
from vecore.people.headings import says
from vecore.tables.answer_words import matches

_IN_YEARS = {
    r"y|yrs?|years?|jahre?|ans?|annees?|anos?|anni|jaar": 1.0,
    r"m|mos?|mths?|months?|monate?|mois|mes(es|i|e)?|maand(en)?": 1 / 12,
    r"w|wks?|weeks?|wochen?|semaines?|semanas?|settiman[ae]|weken": 7 / 365.25,
    r"d|days?|tage?|jours?|dias?|giorni|dagen": 1 / 365.25,
}


def _in_years(unit: str) -> float:
    return next((size for words, size in _IN_YEARS.items() if matches(words, unit)), np.nan)


def unit_columns(columns: Mapping[str, Column]) -> dict[str, str]:
    """From a column of ages to the one that gives their units."""
    named = [x for x in columns if says(headings.UNIT, x) or says(f"({headings.AGE}) ?type", x)]
    ages = [
        x for x in columns if x not in named and says(headings.AGE, x) and columns[x].is_measurement
    ]
    of_age = [
        x
        for x in named
        if says(headings.AGE, x) or not np.isnan([*map(_in_years, columns[x].distinct[:9])]).all()
    ]
    return {ages[0]: of_age[0]} if ages and of_age else {}


def converted(ages: Column, units: Column) -> tuple[Text, Mask]:
    """The ages in years, and the rows whose unit is not known. Those get no age."""
    codes, names = units.levels
    years = ages.values.numbers * np.array([*map(_in_years, names), np.nan])[codes]
    places, distinct = pd.factorize(years.round(3), use_na_sentinel=False)
    texts = pd.array(["" if np.isnan(each) else f"{each:g}" for each in distinct], dtype=TEXT)
    return pd.Series(texts.take(places), ages.cells.index), np.isnan(years) & ~np.isnan(
        ages.values.numbers
    )
