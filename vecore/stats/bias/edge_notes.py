"""Cautions on a correction that comes near the edge of what the counts allow."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from vecore.base.notes import Caution, Note, Subject
from vecore.base.wording import listing
from vecore.stats.bias.biases import Biases
from vecore.stats.bias.model import BiasModel


def below_zero_notes(model: BiasModel, biases: Biases) -> Iterator[Note]:
    if (strata := model.below_zero(biases)).any():
        yield Caution(
            f"In {model.counts.name_strata(strata)}, the correction leaves fewer than 0 cases in a "
            "group, which random error can explain. Such a row takes them as 0, and says little. "
            "Overall keeps the negative count, since rounding it up would bias VE.",
            model.counts.subject("below zero", strata),
        )


def edge_notes(model: BiasModel, biases: Biases, table: pd.DataFrame) -> Iterator[Note]:
    """On the rows of a corrected `table` that lost their estimate, or a sound interval."""
    found = table[["ve", "lower", "upper"]].to_numpy().T
    is_lost = (np.isnan(found) & ~np.isnan(model.plain)).any(axis=0)
    is_below = np.append(model.below_zero(biases), False)[: len(table)]
    yield from below_zero_notes(model, biases)
    if names := tuple(table["stratum"][is_lost & ~is_below]):
        yield Caution(
            f"These values lie at the very edge of what the counts allow: the correction leaves a "
            f"count of 0, and so no estimate or no interval for {listing(names)}. Try an accuracy "
            "a little nearer to 100%.",
            Subject("edge", names),
        )
    elif model.method == "standardized" and len(table) > 2:
        before, now = (x[1, -1] < np.fmin.reduce(x[1, :-1]) - 0.01 for x in (model.plain, found))
        if now and not before:
            yield Caution(
                "Corrected, Overall's lower limit is below that of every stratum. Standardizing "
                "gives full weight to a group whose corrected risk is barely known. "
                "Mantel-Haenszel does not.",
                Subject("unsteady overall"),
            )
    if (cells := model.nearly_emptied(biases)).any():
        yield Caution(
            f"In {model.counts.name_cells(cells)}, the correction takes away over three quarters "
            f"of the {'controls' if model.odds else 'group, cases apart'}. So near the edge of "
            "what the counts allow, the interval is rough, and can be far too narrow.",
            model.counts.subject("nearly emptied", cells),
        )
