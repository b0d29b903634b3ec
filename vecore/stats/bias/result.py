"""The result of a table without a validation set: corrected for bias, with its tipping points."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np
import pandas as pd

from vecore.base.arrays import Array, Mask, bisect, divide
from vecore.base.errors import InputError, check_threshold
from vecore.base.notes import Note, Subject, notes_of
from vecore.base.wording import estimate, listing, number, percent, round_percent
from vecore.stats.bias.biases import ACCURACY, CONFOUNDER, RECORD, TEST, Biases, BiasParameter
from vecore.stats.bias.edge_notes import edge_notes
from vecore.stats.bias.model import BiasModel
from vecore.stats.bias.refitted import RefittedModel
from vecore.stats.counts import Counts
from vecore.stats.result import PLAIN, Heterogeneity, Result

# Parts of the way to the end of a bias's scale, closer together near both ends.
_SCAN = (1 - np.cos(np.linspace(0, np.pi, 120))) / 2
_WIDEST_BETA, _LEAST_SHARE = 1e6, 0.01
_REFITTED_BETAS = 0.02, 50
_CORRECTED = TypeVar("_CORRECTED", bound="BiasResult")


@dataclass(frozen=True, eq=False, repr=False)
class BiasResult(Result):
    """The `Result` of `case_control_ve` and `cohort_ve`.

    Attributes
    ----------
    e_values : pandas.DataFrame
        How strong a confounder would have to be to explain VE away.

    Methods
    -------
    tipping_points(threshold=0.0)
        Find how large each bias would have to be to change the conclusion.
    """

    model: BiasModel = field(kw_only=True)
    biases: Biases = field(default=Biases(), kw_only=True)

    def _statement(self, figure: str) -> str:
        sentence = super()._statement(figure)
        return f"Corrected for bias, {sentence}" if self.biases.has() else sentence

    @property
    def e_values(self) -> pd.DataFrame:
        """The E-value of each `stratum`'s `estimate`, and of its `limit` that is nearer to 0.

        It is the least risk ratio that a confounder would need, with both vaccination and the
        disease, to explain that figure away (VanderWeele and Ding 2017). An odds ratio is taken
        as a risk ratio, which holds for a rare disease and in a test-negative study.
        """
        return e_values(self.table)

    def tipping_points(self, threshold: float = 0.0) -> pd.DataFrame:
        """Find how large each bias would have to be to change the conclusion.

        Parameters
        ----------
        threshold : float, default 0.0
            The VE to cross, as a fraction below 1.

        Returns
        -------
        pandas.DataFrame
            For the last row of `table`: a row for each `bias` that the design allows, and each
            `quantity` ("ve", or "lower" for its lower limit), with the quantity's present `value`
            and the bias's as `now`. The crossing comes when that bias alone `falls_to` or
            `rises_to` the number given; NaN means that the counts allow no such value.

        Examples
        --------
        >>> import vecore
        >>> points = vecore.cohort_ve(vecore.sample("hypothetical_trial")).tipping_points()
        >>> print(f"{points.falls_to[0]:.2f}")  # β of the vaccinated, for a VE of 60%.
        0.40
        """
        parameters = self.biases.parameters(self.model.fields)
        return tipping_points(self.model, self.biases, parameters, check_threshold(threshold))


def e_values(rows: pd.DataFrame) -> pd.DataFrame:
    ve, lower, upper = rows[["ve", "lower", "upper"]].to_numpy().T
    values = {"estimate": e_value(1 - ve), "limit": e_value(1 - np.clip(0, lower, upper))}
    return rows.filter(["group", "stratum"]).assign(**values)


def e_value(ratio: Array) -> Array:
    strength = np.maximum(ratio, divide(1.0, ratio))
    return np.asarray(strength + np.sqrt(strength * (strength - 1)))


def tipping_points(
    model: BiasModel, biases: Biases, parameters: list[BiasParameter], threshold: float
) -> pd.DataFrame:
    now, rows = np.array(model.estimate(biases))[:2, -1], []
    for parameter in parameters:
        crossings = _crossings(model, biases, parameter, now, threshold)
        name, start = parameter.name(model.counts.names), biases.value(parameter)
        rows += [(name, x, now[n], start, *crossings[n]) for n, x in enumerate(("ve", "lower"))]
    return pd.DataFrame(rows, columns=["bias", "quantity", "value", "now", "falls_to", "rises_to"])


def allowed_part(allows: Callable[[Array], Mask], start: float, least: float, most: float) -> Array:
    """The ends of the range around `start` that the counts allow, within `least` and `most`."""
    ends, inside = np.array([least, most], dtype=float), np.full(2, start)
    if (is_allowed := allows(ends)).all():
        return ends
    edges = bisect(allows, inside, ends, steps=30)
    return np.where(is_allowed, ends, edges + 1e-6 * (inside - edges))


def _crossings(
    model: BiasModel, biases: Biases, parameter: BiasParameter, now: Array, threshold: float
) -> Array:
    """On the axes (VE or its lower limit, down or up)."""
    start = biases.value(parameter)
    ends = np.array([1 / _WIDEST_BETA, _WIDEST_BETA] if parameter.is_ratio else [_LEAST_SHARE, 1])
    if parameter.is_beta and isinstance(model, RefittedModel):
        ends = np.array(_REFITTED_BETAS) if parameter.field in model.refitted else ends
    ends = allowed_part(lambda x: ~model.ruled_out(biases.at(parameter, x)), start, *ends)

    def moved(part: Array) -> Array:
        return np.asarray(start * (ends / start) ** part)

    def held(part: Array) -> Mask:
        ve, lower, _ = model.estimate(biases.at(parameter, moved(part)))
        found = np.stack([ve[..., 0, :, -1], lower[..., -1, :, -1]], axis=-2)
        return np.asarray(((found > threshold) == (now > threshold)[:, None]) | np.isnan(found))

    scan = held(_SCAN[:, None, None])
    first = scan.argmin(axis=0)
    if scan.all():
        return np.full((2, 2), np.nan)
    part = bisect(held, _SCAN[np.maximum(first - 1, 0)], _SCAN[first], steps=24)
    return np.where(scan.all(axis=0), np.nan, moved(part))


def corrected(result: _CORRECTED, biases: Biases, notes: list[str]) -> _CORRECTED:
    """An uncorrected result under these biases."""
    model = result.model
    if not biases.has():
        return result
    check_possible(model, biases)
    table = result.table.assign(**model.estimate(biases)._asdict())
    said = Note(
        f"Corrected with {biases_in_words(biases, model.fields, model.counts)}. "
        f"Uncorrected, {table['stratum'].iloc[-1]} is {estimate(*model.plain[:, -1])}."
        + (
            " Notes that do not mention the correction are on the uncorrected counts."
            if result.notes
            else ""
        ),
        Subject("biases"),
    )
    if result.heterogeneity:
        tau2, i2, *limits = result.heterogeneity
        factor = biases.beta[0, 1] / biases.beta[0, 0]
        lower, upper = (1 - (1 - each) * float(factor) for each in limits)
        result = replace(result, heterogeneity=Heterogeneity(tau2, i2, lower, upper))
    every = [said, *edge_notes(model, biases, table), *notes, *result.notes]
    return replace(result, table=table, biases=biases, notes=notes_of(PLAIN, every))


def biases_in_words(biases: Biases, fields: tuple[str, ...], counts: Counts) -> str:
    """β, and any other that is at work."""

    def value(parameter: BiasParameter) -> str:
        if not (parameter.is_beta and np.ptp(own := biases.beta[:, parameter.side])):
            return shown(parameter, biases.value(parameter))
        return (
            f"({listing(f'{number(x)} in {y}' for x, y in zip(own, counts.strata, strict=True))})"
        )

    return listing(
        (
            f"{each.name(counts.names)} {value(each)}"
            for each in biases.parameters(fields)
            if each.is_beta
            or (biases.has(CONFOUNDER) if each.field in CONFOUNDER else biases.value(each) != 1)
        ),
        most=14,
    )


def shown(parameter: BiasParameter, value: float, digits: int = 4) -> str:
    return number(value) if parameter.is_ratio else round_percent(round(value, digits))


def check_possible(model: BiasModel, biases: Biases) -> None:
    if isinstance(model, RefittedModel):
        for reason in (y for x, y in model.obstacles.items() if biases.has((x,))):
            raise InputError(reason)
    if biases.has(TEST) and TEST[0] not in model.fields and not model.only_scales:
        raise InputError(
            "An imperfect test can be allowed for only where the controls tested negative. If "
            'they did, give the design as "test_negative".'
        )
    if model.only_scales and (biases.has((*TEST, *RECORD)) or len(biases.beta) > 1):
        raise InputError(
            "Matched sets, random effects, and a mean over strata within periods take one β for "
            "each group, and no other bias. Without sets, Mantel-Haenszel takes them all."
        )
    if model.ruled_out(biases):
        raise InputError(ruled_out_message(model, biases))


def ruled_out_message(model: BiasModel, biases: Biases) -> str:
    where = model.counts.name_strata(model.negative_strata(biases))
    where = "the study" if isinstance(model, RefittedModel) else where
    problem = "the correction would leave a negative count, or an empty group"
    if (biases.beta < model.least_betas(biases)).any():
        problem = "β would imply more true cases than there are people"
    return (
        f"The counts rule these values out: in {where}, {problem}. {possible_ranges(model, biases)}"
    )


def possible_ranges(model: BiasModel, biases: Biases) -> str:
    ranges = list(_ranges(model, biases, "the others as they are"))
    return " ".join(ranges or _ranges(model, None, "no other error"))


def _ranges(model: BiasModel, biases: Biases | None, given: str) -> Iterator[str]:
    held = biases or Biases()
    parameters = [x for x in held.parameters(model.fields) if x.field not in CONFOUNDER]
    parameters = [x for x in parameters if not x.is_beta or model.least_betas(held).any()]
    parameters = [x for x in parameters if biases.value(x) < 1] if biases else parameters
    parts = list(filter(None, (possible_range(model, held, each) for each in parameters)))
    if parts:
        yield f"With {given}, {listing(parts, most=8)}."


def possible_range(model: BiasModel, biases: Biases, parameter: BiasParameter) -> str:
    """With the other biases held. Empty where the counts allow no value, or set no limit."""
    name = parameter.name(model.counts.names)
    if parameter.is_beta:
        least = model.least_betas(biases)[:, parameter.side].max()
        return f"{name} must be at least {np.ceil(1000 * least) / 1000:g}" if least > 0 else ""
    if parameter.field not in ACCURACY or np.isnan(
        least := lowest_possible(model, biases, parameter)
    ):
        return ""
    return f"{name} must be 100%" if least == 1 else f"{name} can be from {percent(least)} to 100%"


def lowest_possible(model: BiasModel, biases: Biases, parameter: BiasParameter) -> float:
    """To a tenth of a point; NaN if the counts do not even allow 100%."""
    values = np.linspace(1, 0, 1001)
    allowed = int(model.ruled_out(biases.at(parameter, values)).argmax())
    return float(values[allowed - 1]) if allowed else np.nan
