"""When the delta interval for Overall does not hold.

The rule ignores β, so that a drag never flips it. `cells` must be without the 0.5.
"""

import numpy as np

from vecore.base.arrays import Array, Mask, divide
from vecore.stats.validation.cells import CellRisks

FEW_POSITIVES, MANY_STRATA = 5, 5
THIN = 0.3 + 1e-9  # Of Σ(1/tests) over a group's strata.


def too_sparse(cells: CellRisks) -> Mask:
    few = (positives(cells) < FEW_POSITIVES).any(axis=-1)
    alike = alike_strata(cells).sum(axis=-1) > 1
    strata = cells.covered.sum(axis=-1)
    thin = (strata >= MANY_STRATA) & thinly_tested(cells).any(axis=-1)
    return np.asarray((strata > 1) & (few | alike | thin))


def alike_strata(cells: CellRisks) -> Mask:
    """Strata with a cell whose tests show only true cases, or none."""
    alike = (cells.counts.tested > 0) & ((cells.share == 0) | (cells.share == 1))
    return np.asarray(cells.covered & alike.any(axis=-1))


def positives(cells: CellRisks) -> Array:
    """Each group's confirmed cases in the strata that Overall covers."""
    return np.asarray((cells.confirmed * cells.covered[..., None]).sum(axis=-2))


def thinly_tested(cells: CellRisks) -> Mask:
    """Groups that have many strata for their tests.

    Away from β = 1 each cell's share is biased. The bias of their mean grows as √Σ(1/tests) in
    standard errors, and is about a quarter of one where the sum is 0.3 and β is 2 against ½.
    """
    sampled = cells.covered[..., None] & ~cells.fully_tested
    total = np.where(sampled, divide(1.0, cells.counts.tested), 0.0).sum(axis=-2)
    return np.asarray(total > THIN)
