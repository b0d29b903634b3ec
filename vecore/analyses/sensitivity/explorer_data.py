"""What the β explorer shows at rest, and its frames."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from vecore.analyses.analysis import Analysis
from vecore.analyses.estimate.betas import BetaChoices, typical
from vecore.analyses.estimate.cell_tables import alpha_text
from vecore.analyses.estimate.choices import EstimateChoices
from vecore.analyses.estimate.estimators import corrected
from vecore.analyses.sensitivity.frames import (
    Move,
    beta_frames,
    plane_stride,
    resting_cells,
    resting_sentence,
)
from vecore.analyses.sensitivity.section import SensitivitySection, as_explored
from vecore.base import wording
from vecore.base.arrays import Array
from vecore.base.notes import Caution
from vecore.display.figure import Json, listed
from vecore.display.frames import Frame, Frames, knots
from vecore.display.slider_steps import log_steps
from vecore.display.theme import DIVERGING, GROUP_COLOURS
from vecore.stats.validation import surfaces

_MOST_REDRAWN, _KNOTS = 20, 7  # Strata, for the Overall contours to follow one cell.
_SKETCH_POINTS = 17  # A side of the grid during a drag: every second point of the exact one.


def explorer_data(section: SensitivitySection, shown: str, drawn: Sequence[str]) -> Json:
    """`shown` is the row whose contours stand beside the sliders; `drawn` go below."""
    beta, counts = section.beta, section.counts
    alpha, feasible = section.model.cells.alpha(beta), surfaces.feasible_range(section.model.cells)
    # Most cells share their steps, so each set of steps is sent once.
    ranges: dict[tuple[float, ...], int] = {}

    def slider(ends: Iterable[float], value: float) -> Json:
        return {"value": value, "steps": ranges.setdefault((*ends, value), len(ranges))}

    cells = [
        slider(section.ends[:, row, side].tolist(), float(beta[row, side]))
        | {
            "alpha": alpha_text(float(alpha[row, side])),
            "feasible": listed(feasible[:, row, side], 12),
        }
        for row, side in np.ndindex(beta.shape)
    ]
    together = [
        slider(map(typical, section.ends[..., side]), typical(beta[:, side])) for side in (0, 1)
    ]
    return {
        "strata": list(counts.strata),
        "shortStrata": wording.shortened_apart(counts.strata, 44),
        "groups": list(counts.groups),
        "colours": list(GROUP_COLOURS),
        "scale": list(DIVERGING),
        "tied": section.is_tied,
        "level": wording.round_percent(section.analysis.level),
        "threshold": wording.round_percent(section.analysis.threshold),
        "cells": cells,
        "together": together,
        "steps": [log_steps(*each) for each in ranges],
        "planeStride": plane_stride(len(counts.strata)),
        "sentence": resting_sentence(section.result, section.names.index(shown)),
        "rows": _rows(section),
        "notes": [{"text": note, "caution": isinstance(note, Caution)} for note in section.notes],
        "shown": shown,
        "drawn": list(drawn),
        "views": [_view(section, name) for name in dict.fromkeys([shown, *drawn])],
        "figures": [figure.to_json() for figure in section.figures(shown)[:2]],
    }


def strata_figures(section: SensitivitySection, drawn: Sequence[str]) -> Json:
    return {name: [figure.to_json() for figure in section.figures(name)] for name in drawn}


def strata_figures_inputs(section: SensitivitySection, drawn: Sequence[str]) -> object:
    """All that `strata_figures` depends on. Where β stands within its range is not among it."""
    analysis = section.analysis.choosing(EstimateChoices, beta=BetaChoices())
    return analysis.contents(), section.ends.tolist(), list(drawn)


def explorer_frames(
    section: SensitivitySection, shown: str, name: str, axes: Sequence[Array]
) -> Frames:
    move = Move.named(name)
    frames = beta_frames(section.result, move, axes, section.names.index(shown))
    changes_contours = section.row_of(shown) is None and move.stratum is not None
    if not changes_contours or len(axes) > 1 or len(section.beta) > _MOST_REDRAWN:
        return frames
    at = knots(axes[0], _KNOTS)
    sketches = (
        surfaces.overall_surface(section.model, each, section.ends, _SKETCH_POINTS)
        for each in move.betas(section.beta, [at])
    )
    pairs = [section.figures(shown, surface=each) for each in sketches]
    figures = {
        f"contours {n}": {float(x): pair[n] for x, pair in zip(at, pairs, strict=True)}
        for n in (0, 1)
    }
    return replace(frames, figures=figures)


def accuracy_frame(analysis: Analysis) -> Frame:
    """The sentence and the table under another accuracy of the test."""
    result = corrected(as_explored(analysis)[0])
    return resting_cells(result) | {"answer": resting_sentence(result, -1)}


def _rows(section: SensitivitySection) -> list[Json]:
    return [
        {
            "name": name,
            "short": section.short_names[name],
            "rough": section.is_rough(section.row_of(name)),
            "texts": section.texts(row),
        }
        for row, name in enumerate(section.names)
    ]


def _view(section: SensitivitySection, name: str) -> Json:
    return {
        "name": name,
        "stratum": section.row_of(name),
        "tipping": section.tipping_sentences(name),
    }
