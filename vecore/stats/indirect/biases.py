"""How one effect follows the β of each of its two sides."""

from functools import partial

import numpy as np
import pandas as pd

from vecore.base.arrays import Array
from vecore.base.errors import InputError
from vecore.base.notes import notes_of
from vecore.stats.bias.biases import BETA, CONFOUNDER, Biases
from vecore.stats.bias.refitted import RefittedModel
from vecore.stats.bias.result import BiasResult
from vecore.stats.counts import Counts
from vecore.stats.indirect.effects import Effect, Effects, effect_title
from vecore.stats.regression.coefficients import as_ve
from vecore.stats.result import PLAIN
from vecore.tables.schema import OVERALL, WHOLE_TABLE


def side_beta(effect: Effect, betas: Array) -> Array:
    """A cell on neither side keeps a β of 1."""
    return np.where(effect.own, betas[0], np.where(effect.other, betas[1], 1.0))


def effect_result(found: Effects, effect: Effect) -> BiasResult:
    plain = _refitted(found, effect, Biases())
    if np.isnan(plain).any():
        raise InputError(f"There is no estimate of {effect_title(effect.name)}. The notes say why.")
    size, cases = (
        np.array([[x[effect.own].sum(), x[effect.other].sum()]]) for x in found.totals[:2]
    )
    counts = Counts(
        (WHOLE_TABLE,),
        effect.labels,
        size,
        cases,
        0 * size,
        0 * size,
        False,
        found.has_rates,
        found.has_rates,
        None,
        None,
    )
    refitted = BETA if found.has_tests else ()
    model = RefittedModel(
        counts,
        plain,
        False,
        "regression",
        (*BETA, *CONFOUNDER),
        refitted=refitted,
        refit=partial(_refitted, found, effect),
    )
    table = pd.DataFrame(
        {"stratum": [OVERALL]} | dict(zip(("ve", "lower", "upper"), plain, strict=True))
    )
    title = effect_title(effect.name)
    study = f"{title[0].upper()}{title[1:]}. {found.description}"
    notes = notes_of(PLAIN, found.notes(np.ones((2, 2))))
    return BiasResult(table, notes, *effect.labels, found.level, study=study, model=model)


def _refitted(found: Effects, effect: Effect, biases: Biases) -> Array:
    place = [each.name for each in found.effects].index(effect.name)
    limits = found.limits(side_beta(effect, biases.beta[0]))[[place]]
    return np.array([*as_ve(limits).values()])
