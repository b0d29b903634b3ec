"""Cells that should hold a count and do not, with the labels by which their rows are named."""

import numpy as np
import pandas as pd

from vecore.base.arrays import Array, Mask
from vecore.base.text_columns import TEXT, Text
from vecore.reading.counts.cells import CountColumns, why_no_count
from vecore.reading.counts.recipe import WIDE, Gap, Recipe
from vecore.reading.counts.rows import joined_labels
from vecore.tables import checks

_MOST_GAPS = 1000


def row_labels(
    body: pd.DataFrame, recipe: Recipe, group: str | None = None, /, **counts: Array
) -> pd.DataFrame:
    labels = {"stratum": joined_labels(body, recipe.stratum)} if recipe.stratum else {}
    if "set" in recipe.columns:
        labels["set"] = body[recipe.columns["set"]]
    if group is not None:
        labels["group"] = pd.Series(group, body.index, TEXT)
    elif "group" in recipe.columns:
        labels["group"] = body[recipe.columns["group"]]
    if recipe.periods:
        labels["period"] = joined_labels(body, recipe.periods)
    return pd.DataFrame(labels | counts, index=body.index, copy=False)


def find_gaps(
    body: pd.DataFrame, used: Mask, recipe: Recipe, counts: CountColumns
) -> tuple[tuple[Gap, ...], list[str]]:
    gaps: list[Gap] = []
    problems: list[str] = []
    for heading, values in counts.values.items():
        if heading in counts.unreadable or not (missing := np.isnan(values) & used).any():
            continue
        labels = row_labels(body[missing], recipe, "" if recipe.layout == WIDE else None)
        texts = body[heading][missing]
        strata = labels["stratum"] if recipe.stratum else [""] * len(texts)
        found = zip(texts.index[:_MOST_GAPS].tolist(), texts, strata, strict=False)
        gaps += [Gap(row, heading, text, stratum) for row, text, stratum in found]

        def say(at: int, heading: str = heading, texts: Text = texts) -> str:
            return why_no_count(heading, texts.iloc[at])

        places = checks.RowNames(labels, labels.index.to_numpy())
        problems += places.report(np.ones(len(labels), dtype=bool), say)
    return tuple(sorted(gaps)), problems
