"""A check on β: a vaccine should not change the risk of other illness."""

import numpy as np

from vecore.base.arrays import Array, divide
from vecore.stats import ratios
from vecore.stats.validation.cells import selection, true_case_share
from vecore.stats.validation.model import ValidationModel


def other_illness(model: ValidationModel, beta: Array) -> Array:
    """The ratio and its limits on a new first axis; the last axis has the strata, then Overall.

    Overall is standardized, and no 0.5 is added.
    """
    cells, counts = model.uncorrected, model.counts
    beta, attack, positive = cells.nearest_feasible(beta), cells.attack, cells.positive_share
    other = 1 - true_case_share(cells.share, beta)
    slope = divide(beta, selection(cells.share, beta) ** 2) / cells.accuracy.youden
    risk = np.where(counts.cases > 0, attack.value * other, 0)
    weights = ratios.overall_weights(counts.size, cells.covered, "standardized")

    def variance_at(share: Array) -> Array:
        sampling = (attack.value * slope) ** 2 * divide(share * (1 - share), counts.tested)
        return np.where(counts.cases > 0, other**2 * attack.variance + sampling, 0)

    # Tests that are all alike would claim no error, so they take Agresti and Coull's share.
    alike = (positive % 1 == 0) & ~cells.fully_tested
    guarded = np.where(alike, (counts.positive + 2) / (counts.tested + 4), positive)
    # In Overall the other cells carry the error, unless the alike hold much of the weight.
    is_heavy = ratios.weighted_sum(alike * risk, weights) > ratios.weighted_sum(risk, weights) / 2
    for_overall = variance_at(np.where(is_heavy[..., None, :], guarded, positive))
    risk, variance = (
        np.concatenate([own, ratios.weighted_sum(each, weights**power)[..., None, :]], axis=-2)
        for own, each, power in ((risk, risk, 1), (variance_at(guarded), for_overall, 2))
    )
    ratio = divide(risk[..., 0], risk[..., 1])
    ve, lower, upper = ratios.wald(ratio, divide(variance, risk**2).sum(axis=-1), model.level)
    return np.asarray(1 - np.array([ve, upper, lower]))
