"""All that the browser needs to follow β while a slider is held.

Each cell's risk and variance are worked out here at every slider step. The page's script only
looks them up and combines them.
"""

from collections.abc import Sequence

import numpy as np

from vecore.analyses.estimate.cell_tables import alpha_text
from vecore.analyses.sensitivity.section import SensitivitySection
from vecore.analyses.sensitivity.slider_steps import STEPS, slider_steps
from vecore.base import wording
from vecore.base.arrays import Array
from vecore.base.notes import Caution
from vecore.display.figure import Json, listed
from vecore.display.theme import DIVERGING, GROUP_COLOURS
from vecore.stats.ratios import critical_value, weighted_sum
from vecore.stats.validation import mover, surfaces
from vecore.stats.validation.cells import CellRisks
from vecore.stats.validation.model import ValidationModel

_DIGITS = 12


def explorer_data(section: SensitivitySection, shown: str, drawn: Sequence[str]) -> Json:
    """`shown` is the row whose contours stand beside the sliders; `drawn` go below."""
    sliders = [
        slider_steps(*beta_range)
        for beta_range in zip(
            *(each.ravel() for each in (*section.ends, section.beta)), strict=True
        )
    ]
    steps = np.array([each for each, _ in sliders]).T.reshape(-1, *section.beta.shape)
    if (section.ends != section.ends[:, :1]).any() or (section.beta != section.beta[0]).any():
        # Further steps, for the overall diamond: a group's β values scaled together.
        steps = np.concatenate([steps, surfaces.scaled_together(section.beta, section.ends)])
    alpha = section.model.cells.alpha(steps)
    feasible = surfaces.feasible_range(section.model.cells)
    lookups = _lookups(section.model.cells, steps)
    cells = [
        lookups[row][side]
        | {
            "steps": steps[:, row, side].tolist(),
            "at": sliders[2 * row + side][1],
            "alpha": [alpha_text(value) for value in alpha[:, row, side].tolist()],
            "feasible": listed(feasible[:, row, side], _DIGITS),
        }
        for row, side in np.ndindex(section.beta.shape)
    ]
    return {
        "strata": list(section.counts.strata),
        "groups": list(section.counts.groups),
        "colours": list(GROUP_COLOURS),
        "scale": list(DIVERGING),
        "closing": section.result.closing,
        "tied": section.is_tied,
        "level": wording.round_percent(section.analysis.level),
        "threshold": wording.round_percent(section.analysis.threshold),
        "z": critical_value(section.analysis.level),
        "riskScale": 1 if section.counts.rates else 100,
        "cells": cells,
        "lastStep": STEPS,
        "shortStrata": wording.shortened_apart(section.counts.strata, 44),
        "overall": {
            "weights": section.model.weights.tolist(),
            "meanOfRatios": section.model.method == "mean_ratio",
            "pooled": _lookups(section.model.parts, steps[:, :1])[0]
            if section.model.pools
            else None,
            "mover": _mover_lookups(section.model, steps),
        },
        "rows": _rows(section),
        "notes": [{"text": note, "caution": isinstance(note, Caution)} for note in section.notes],
        "shown": shown,
        "drawn": list(drawn),
        "views": [_view(section, name) for name in dict.fromkeys([shown, *drawn])],
    }


def _rows(section: SensitivitySection) -> list[Json]:
    """The rows of the table, with Python's numbers for those whose interval is not Wald's."""
    values = section.result.table[["ve", "lower", "upper"]].to_numpy()
    return [
        {
            "name": name,
            "short": section.short_names[name],
            "stratum": section.row_of(name),
            "rough": section.is_rough(section.row_of(name)),
            "wald": interval == "delta",
            "resting": ["" if np.isnan(each) else wording.percent(each) for each in row[1:]],
        }
        for name, row, interval in zip(section.names, values, section.result.intervals, strict=True)
    ]


def _view(section: SensitivitySection, name: str) -> Json:
    return {
        "name": name,
        "stratum": section.row_of(name),
        "figures": [figure.to_json() for figure in section.figures(name)],
        "tipping": section.tipping_sentences(name),
    }


def _lookups(cells: CellRisks, steps: Array) -> list[list[Json]]:
    risk = cells.risk(steps)
    values, variances = (listed(np.moveaxis(each, 0, -1), _DIGITS) for each in risk[:2])
    return [
        [{"risk": value, "variance": variance} for value, variance in zip(*pair, strict=True)]
        for pair in zip(values, variances, strict=True)
    ]


def _mover_lookups(model: ValidationModel, steps: Array) -> Json | None:
    """The risks that a MOVER Overall adds up, and the most that each group's sum can be."""
    if not model.takes_mover or model.pools:
        return None
    cells = model.parts
    risk = cells.attack.value * mover.true_shares(cells, cells.nearest_feasible(steps))
    return {
        "risk": listed(risk.reshape(len(steps), -1).T, _DIGITS),
        "most": listed(weighted_sum(cells.attack.value, model.weights), _DIGITS),
    }
