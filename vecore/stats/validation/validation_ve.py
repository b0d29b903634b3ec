"""`validation_ve`: VE against true disease, from a tested sample of the cases."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from vecore.base.arrays import Array
from vecore.base.errors import InputError, check_choice, check_level, check_threshold
from vecore.base.notes import notes_of
from vecore.stats import ratios
from vecore.stats.ratios import Estimate
from vecore.stats.result import CORRECTED, Result, result_table
from vecore.stats.validation import jeffreys
from vecore.stats.validation.arguments import PerCell, accuracy_of, fixed_betas, tested_counts
from vecore.stats.validation.cells import true_case_share
from vecore.stats.validation.model import VALIDATION_METHODS, ValidationModel
from vecore.stats.validation.notes import outside_notes, testing_condition, validation_notes
from vecore.stats.validation.tipping import tipping_points

INTERVALS = ("delta", "jeffreys")


@dataclass(frozen=True, eq=False, repr=False)
class ValidationResult(Result):
    """A corrected VE, with what it rests on."""

    model: ValidationModel
    betas: Array

    def _statement(self, figure: str) -> str:
        return f"VE against confirmed disease is {figure}, {testing_condition(self.betas)}."

    @property
    def cells(self) -> pd.DataFrame:
        """A row a cell: β as given and as used, its feasible range, α, and the risk it implies."""
        cells = self.model.cells
        used = cells.nearest_feasible(self.betas)
        columns = {
            "beta": self.betas,
            "beta_used": used,
            "beta_min": cells.beta_min,
            "beta_max": cells.beta_max,
            "alpha": cells.alpha(used),
            "true_share": true_case_share(cells.share, used),
            "risk": cells.risk(used).value,
        }
        labels = pd.DataFrame(list(cells.counts.cell_keys()), columns=["stratum", "group"])
        return labels.assign(**{name: values.ravel() for name, values in columns.items()})

    @property
    def bounds(self) -> pd.DataFrame:
        """The `lower` and `upper` VE that the counts allow with no assumption about testing.

        These are not confidence limits: they leave out sampling error, and the 0.5.
        """
        by_stratum, overall = self.model.bounds()
        if self.model.method is not None:
            by_stratum = np.vstack([by_stratum, overall])[-len(self.table) :]
        return self.table[["stratum"]].assign(lower=by_stratum[:, 0], upper=by_stratum[:, 1])

    def tipping_points(self, threshold: float = 0.0) -> pd.DataFrame:
        """The β in one group, the other held, at which VE or its delta bound crosses `threshold`.

        A row for each `stratum`, `quantity` ("ve" or "lower") and `group`, with the present `value`
        and `beta`. The crossing comes when β `falls_to` or `rises_to` the number given; NaN means
        that no feasible β gets there. For Overall, a group's β values are scaled together, and
        the numbers are their geometric mean.
        """
        return tipping_points(self.model, self.betas, check_threshold(threshold))


def validation_ve(
    table: pd.DataFrame,
    *,
    beta: PerCell = 1.0,
    overall: str | None = "standardized",
    interval: str = "delta",
    correction: bool = True,
    sensitivity: PerCell = 1.0,
    specificity: PerCell = 1.0,
    group: str | None = None,
    reference: str | None = None,
    level: float = 0.95,
) -> ValidationResult:
    """VE against true disease, from a counts table with `tested` and `positive`.

    `beta` says how many times likelier a true case was to be tested than another illness: a
    number, or a mapping from (stratum, group) or from a group. `overall` is "standardized",
    "crude", "mean_ratio", "pooled" or None. `interval` is "delta" or "jeffreys". `correction`
    adds 0.5 where one group has no positive test; "jeffreys" never does. The test's `sensitivity`
    and `specificity` are numbers, or mappings from a group.
    """
    check_choice("overall", overall, (*VALIDATION_METHODS, None))
    check_choice("interval", interval, INTERVALS)
    level = check_level(level)
    counts = tested_counts(table, group, reference, overall is not None)
    accuracy = accuracy_of(sensitivity, specificity, counts.groups)
    model = ValidationModel(
        counts, accuracy, bool(correction) and interval == "delta", overall, level
    )

    betas, notes = fixed_betas(beta, counts, table)
    if model.pools and not np.allclose(betas, betas[0], rtol=1e-12, atol=0):
        raise InputError(
            "The pooled method collapses the strata, so it takes one β for each group. "
            "Give the same β in every stratum, or choose another overall method."
        )

    rows = _by_stratum(model, betas, interval)
    total = None if overall is None else _overall(model, betas, rows, interval)
    found = result_table(counts, rows, total)
    notes += validation_notes(model, betas, rows.ve, interval)
    notes += outside_notes(found)
    return ValidationResult(found, notes_of(CORRECTED, notes), *counts.groups, level, model, betas)


def _by_stratum(model: ValidationModel, beta: Array, interval: str) -> Estimate:
    delta, cells = model.by_stratum(beta), model.cells
    small_sample = cells.has_ratio if interval == "jeffreys" else cells.beyond_delta
    small_sample = small_sample | (cells.has_ratio & np.isnan(delta.lower))
    bounds = jeffreys.by_stratum(cells, beta, model.level, small_sample)
    return ratios.choose(small_sample, jeffreys.around(delta.ve, bounds), delta)


def _overall(model: ValidationModel, beta: Array, rows: Estimate, interval: str) -> Estimate:
    if not model.pools and model.weighted.sum() == 1:
        return Estimate(*(values[model.weighted] for values in rows))
    delta = model.overall(beta)
    misleads = np.isnan(delta.lower) or (model.pools and model.parts.beyond_delta[0])
    if np.isnan(delta.ve) or not (interval == "jeffreys" or misleads):
        return delta
    bounds = jeffreys.overall(
        model.parts, model.beta_of_parts(beta), model.weights, str(model.method), model.level
    )
    return jeffreys.around(delta.ve, bounds)
