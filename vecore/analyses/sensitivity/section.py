"""All that the browser needs to follow β while a slider is held.

Each cell's risk and variance are worked out here at every slider step. The page's script only
looks them up and combines them.
"""

from collections.abc import Sequence
from dataclasses import astuple, replace
from functools import cached_property

import numpy as np

from vecore.analyses.analysis import Analysis
from vecore.analyses.estimate.cell_tables import alpha_text
from vecore.analyses.estimate.section import corrected, poolable
from vecore.analyses.sensitivity.figures import contours, risk_plot
from vecore.analyses.sensitivity.slider_steps import STEPS, slider_steps
from vecore.analyses.sentences import tipping_sentence
from vecore.base import wording
from vecore.base.arrays import Array, geometric_mean
from vecore.base.notes import Caution, cautions_first
from vecore.display.figure import DIVERGING, GROUP_COLOURS, Figure, Json, listed
from vecore.stats.ratios import critical_value
from vecore.stats.validation import surfaces
from vecore.stats.validation.cells import CellRisks
from vecore.tables.schema import OVERALL

MOST_STRATA = 200
_DIGITS = 12


class LiveView:
    """An analysis as the sensitivity page shows it: always with the delta interval."""

    def __init__(self, analysis: Analysis) -> None:
        can_pool = analysis.beta.tied or len(analysis.data.strata) == 1
        self.analysis, self.notes = poolable(replace(analysis, interval="delta"), can_pool)
        self.result = corrected(self.analysis)
        self.model = self.result.model
        self.counts = self.model.counts
        dials = np.array([astuple(analysis.beta.beta_range(cell)) for cell in analysis.cells])
        self.beta, *ends = dials.T.reshape(3, -1, 2)
        self.ends = np.array(ends)
        self.tipping = self.result.tipping_points(analysis.threshold)
        if analysis.interval != "delta":
            self.notes.append(
                "This page uses the delta interval. The Jeffreys interval that you chose is on "
                "the Estimate page."
            )

    def to_json(self, shown: str, drawn: Sequence[str]) -> Json:
        """`shown` is the row whose contours stand beside the sliders; `drawn` go below."""
        ladders = [
            slider_steps(*beta_range)
            for beta_range in zip(*(each.ravel() for each in (*self.ends, self.beta)), strict=True)
        ]
        steps = np.array([each for each, _ in ladders]).T.reshape(-1, *self.beta.shape)
        if (self.ends != self.ends[:, :1]).any() or (self.beta != self.beta[0]).any():
            # Further steps, for the overall diamond: a group's β values scaled together.
            steps = np.concatenate([steps, surfaces.scaled_together(self.beta, self.ends)])
        alpha = self.model.cells.alpha(steps)
        feasible = surfaces.feasible_range(self.model.cells)
        lookups = _lookups(self.model.cells, steps)
        cells = [
            lookups[row][side]
            | {
                "steps": steps[:, row, side].tolist(),
                "at": ladders[2 * row + side][1],
                "alpha": [alpha_text(value) for value in alpha[:, row, side].tolist()],
                "feasible": listed(feasible[:, row, side], _DIGITS),
            }
            for row, side in np.ndindex(self.beta.shape)
        ]
        return {
            "strata": list(self.counts.strata),
            "groups": list(self.counts.groups),
            "colours": list(GROUP_COLOURS),
            "scale": list(DIVERGING),
            "tied": self.analysis.beta.tied,
            "level": wording.round_percent(self.analysis.level),
            "threshold": wording.round_percent(self.analysis.threshold),
            "z": critical_value(self.analysis.level),
            "riskScale": 1 if self.counts.rates else 100,
            "cells": cells,
            "lastStep": STEPS,
            "shortStrata": wording.shortened_apart(self.counts.strata, 44),
            "overall": {
                "weights": self.model.weights.tolist(),
                "meanOfRatios": self.model.method == "mean_ratio",
                "pooled": _lookups(self.model.parts, steps[:, :1])[0] if self.model.pools else None,
            },
            "rows": self._rows(),
            "notes": [
                {"text": note, "caution": isinstance(note, Caution)} for note in self.all_notes()
            ],
            "shown": shown,
            "drawn": list(drawn),
            "views": [self._view(name) for name in dict.fromkeys([shown, *drawn])],
        }

    @property
    def names(self) -> list[str]:
        return list(self.result.table["stratum"])

    @cached_property
    def _short(self) -> dict[str, str]:
        return dict(zip(self.names, wording.shortened_apart(self.names, 15), strict=True))

    def _row_of(self, name: str) -> int | None:
        """The stratum behind a row of the result; None for an Overall of several."""
        if len(self.counts.strata) == 1:
            return 0
        is_overall = name == OVERALL and self.model.method is not None
        return None if is_overall else self.counts.strata.index(name)

    def _rough(self, row: int | None) -> bool:
        if row is None:
            parts = self.model.parts.beyond_delta[self.model.weighted]
            return len(parts) == 1 and bool(parts[0])
        return bool(self.model.cells.beyond_delta[row])

    def _rows(self) -> list[Json]:
        """The rows of the table, with Python's numbers for those that have no Wald interval."""
        values = self.result.table[["ve", "lower", "upper"]].to_numpy()
        return [
            {
                "name": name,
                "short": self._short[name],
                "stratum": self._row_of(name),
                "rough": self._rough(self._row_of(name)),
                "resting": ["" if np.isnan(each) else wording.percent(each) for each in row[1:]],
            }
            for name, row in zip(self.names, values, strict=True)
        ]

    def all_notes(self) -> list[str]:
        notes = self.notes + self.result.notes
        cells = self.model.cells
        if (rough := cells.beyond_delta & (cells.share > 0).all(axis=-1)).any():
            notes.append(
                Caution(
                    f"On this page {self.counts.name_strata(rough)} has only a rough delta "
                    "interval, marked ⚠. Report the Jeffreys one, from the Estimate page."
                )
            )
        return cautions_first(notes)

    def _moves_together(self, name: str) -> bool:
        return self._row_of(name) is None and not self.analysis.beta.tied

    def figures(self, name: str, marked: bool = False) -> list[Figure]:
        """Contours of VE and of its lower bound; and for a stratum, its risks."""
        row, level, threshold = self._row_of(name), self.analysis.level, self.analysis.threshold
        groups = self.counts.groups
        if row is None:
            surface = surfaces.overall_surface(self.model, self.beta, self.ends)
        else:
            surface = surfaces.stratum_surface(self.model, row, self.ends[:, row])
        mark = (geometric_mean(self.beta) if row is None else self.beta[row]) if marked else None
        figures = [
            contours(
                surface,
                quantity,
                self._short[name],
                groups,
                level,
                threshold,
                self._moves_together(name),
                mark,
            )
            for quantity in ("ve", "lower")
        ]
        if row is not None:
            curves = surfaces.risk_curves(self.model, row, self.ends[:, row])
            figures.append(risk_plot(curves, self._short[name], groups, level, self.counts.rates))
        return figures

    def tipping_sentences(self, name: str) -> list[str]:
        rough = self._rough(self._row_of(name))
        sentences = [
            tipping_sentence(self.tipping, name, each, self.analysis.threshold, rough)
            for each in ("lower", "ve")
        ]
        if self._moves_together(name):
            sentences.append("Here β is a group's geometric mean; its strata move together.")
        return sentences

    def _view(self, name: str) -> Json:
        return {
            "name": name,
            "stratum": self._row_of(name),
            "figures": [figure.to_json() for figure in self.figures(name)],
            "tipping": self.tipping_sentences(name),
        }


def _lookups(cells: CellRisks, steps: Array) -> list[list[Json]]:
    risk = cells.risk(steps)
    values, variances = (listed(np.moveaxis(each, 0, -1), _DIGITS) for each in risk[:2])
    return [
        [{"risk": value, "variance": variance} for value, variance in zip(*pair, strict=True)]
        for pair in zip(values, variances, strict=True)
    ]
