"""VE in each row of a result as a function of the biases.

Misrecorded vaccination is undone first, then the test's errors, then β. Each arm of the
uncorrected interval is stretched by the ratio of two delta-method errors, with and without the
corrections. So no bias gives the uncorrected interval, whatever its kind. Where a corrected count
comes near 0 that fails, and the limits pass over to Fieller's, at the uncorrected limits' scores.
"""

from dataclasses import dataclass

import numpy as np

from vecore.base.arrays import Array, Index, Mask, divide
from vecore.base.caching import cached_property
from vecore.stats.bias.biases import BETA, RECORD, TEST, Biases
from vecore.stats.bias.fieller import Quotient
from vecore.stats.counts import Counts
from vecore.stats.ratios import Estimate, Risk

_STEP = 1e-6  # Of a count, for a derivative.
_ROUNDING = 1e-9
_CHANCE = 3  # The standard errors by which one stratum's corrected cases may fall below 0.
# The error that corrections add to the log ratio, where Fieller's limits begin and take over.
_HANDOVER = 0.2, 0.35


@dataclass(frozen=True, eq=False)
class BiasModel:
    counts: Counts
    plain: Array  # The uncorrected result, on the axes (VE and its limits, row).
    odds: bool
    method: str | None  # For Overall. None where it has no row of its own.
    fields: tuple[str, ...]  # The biases that this design and method allow.
    within_periods: bool = False

    @property
    def only_scales(self) -> bool:
        """Whether the method takes nothing but one β a group, which multiplies any ratio."""
        return self.fields == BETA

    @property
    def takes_cells(self) -> bool:
        """Whether each stratum may have its own β."""
        return not self.only_scales

    @cached_property
    def _blocks(self) -> tuple[Array, Index]:
        """Counts on the axes (block, group, cases or others), and each block's stratum."""
        blocks = self.counts.periods if self.within_periods else None
        cases, size = (blocks or self.counts).cases, (blocks or self.counts).size
        table = np.stack([cases, size if self._is_time else size - cases], axis=-1)
        stratum = blocks.stratum if blocks else np.arange(len(size))
        return table * (size > 0).all(axis=-1, keepdims=True).reshape(-1, 1, 1), stratum

    @property
    def _is_time(self) -> bool:
        """Whether the others are time at risk, which is known and includes the cases'."""
        return self.counts.poisson and not self.odds

    @cached_property
    def _has_one_block(self) -> bool:
        """Overall is then that block's ratio, whose own terms stay steady in a small group."""
        return bool(self._blocks[0].any(axis=(1, 2)).sum() == 1)

    @property
    def work(self) -> int:
        return 1 if self.only_scales else len(self._blocks[1])

    def estimate(self, biases: Biases, error_multiple: Array | float = 1.0) -> Estimate:
        """On the axes (those of the biases, row). NaN where the counts rule the biases out.

        With `error_multiple`, the limits lie that many times as many standard errors out.
        """
        with np.errstate(all="ignore"):
            ratio, most, least = 1 - self.plain
            if self.only_scales or (
                biases.beta.shape[-2] == 1 and not biases.has((*TEST, *RECORD))
            ):
                shape = np.broadcast_shapes(*(each.shape[:-2] for each in biases))
                factor = np.where(self._too_many(biases).any(axis=-1), np.nan, 1 / biases.selection)
                factor = np.broadcast_to(factor, shape)
                limits = (x * (ratio / x) ** (1 - error_multiple) for x in (most, least))
                is_usual = (least > 0) & np.isfinite(most)
                limits = (
                    np.where(is_usual, x, y) for x, y in zip(limits, (most, least), strict=True)
                )
                return Estimate(*(1 - each * factor[..., None] for each in (ratio, *limits)))
            is_lost = self.ruled_out(biases)[..., None] | np.isnan(ratio)
            return Estimate(
                *(np.where(is_lost, np.nan, 1 - x) for x in self._ratios(biases, error_multiple))
            )

    def _ratios(self, biases: Biases, error_multiple: Array | float) -> tuple[Array, Array, Array]:
        """The corrected ratio, and its upper and lower limits."""
        (before, variance_before), (after, variance) = self._uncorrected, self._quotient(biases)
        (plain, most, least), ratio = 1 - self.plain, after.top / after.bottom
        power = error_multiple * np.sqrt(variance / variance_before)
        part = np.interp(np.sqrt(np.maximum(variance - variance_before, 0)), _HANDOVER, (0, 1))
        part = np.where(np.isfinite(np.log(ratio) + power + np.log(most / least)), part, 1)

        def lower(now: Quotient, then: Quotient, limit: Array, stretched: Array) -> Array:
            fieller = now.lower(error_multiple * np.maximum(then.score(limit), 0))
            return np.where(part < 1, (1 - part) * stretched, 0) + part * fieller * (limit > 0)

        least = lower(after, before, least, ratio * (least / plain) ** power)
        most = 1 / lower(
            after.inverse(), before.inverse(), 1 / most, (plain / most) ** power / ratio
        )
        return ratio, np.maximum(most, ratio), np.minimum(least, ratio)

    def risk(self, biases: Biases) -> Risk:
        """A cohort's corrected risks. Each variance takes its part in the groups' covariance."""
        table, beta = self._blocks[0], biases.beta
        (cases, others), spread = _without_record_errors(table, biases).T, np.zeros(table.shape[:2])
        size = (cases + others).T
        for group, outcome in np.ndindex(2, 2):
            one = np.zeros(table.shape)
            one[:, group, outcome] = 1
            more_cases, more_others = _without_record_errors(one, biases).T
            slope = divide((others * more_cases - cases * more_others).T, size**2 * beta)
            spread += slope * (slope - slope[:, ::-1]) * table[:, group, outcome, None]
        # Rounding must not lift a risk of 1 past it, nor lend it a variance.
        spread = np.where(spread * (size * beta) ** 2 < _ROUNDING, 0, spread)
        return Risk(divide(cases.T, size * beta).round(12), spread, size * beta)

    @cached_property
    def _totals(self) -> Array:
        """Counts on the axes (stratum, group, cases or others)."""
        totals = np.zeros((len(self.counts.strata), 2, 2))
        np.add.at(totals, self._blocks[1], self._blocks[0])
        return totals

    def nearly_emptied(self, biases: Biases) -> Mask:
        """Cells from which the correction takes over three quarters of those who are not cases."""
        return np.asarray(self._left(biases)[..., 1] < self._totals[..., 1] / 4 - _ROUNDING)

    def _left(self, biases: Biases) -> Array:
        return _without_test_errors(_without_record_errors(self._totals, biases), biases)

    @property
    def _adds_strata(self) -> bool:
        """Whether Overall is made of sums, in which the strata's chance errors cancel."""
        return self.method not in (None, "mean_ratio") and len(self.counts.strata) > 1

    def below_zero(self, biases: Biases) -> Mask:
        """Strata in which a correction leaves a negative count, by chance or not."""
        with np.errstate(all="ignore"):
            recorded = _without_record_errors(self._totals, biases)
            least = np.minimum(recorded, self._left(biases)).min(axis=(-2, -1))
            if self.within_periods:
                for each in self._terms(self._blocks[0], biases)[:2]:
                    least = np.minimum(least, self._by_stratum(each))
        return np.asarray(least < -_ROUNDING)

    def _beyond_chance(self, biases: Biases) -> Mask:
        """Strata with a count too far below 0; or all of them, if a sum over the strata is."""
        totals, is_far = self._totals, np.array(False)
        allowed = np.array([_CHANCE**2, 0])  # Only for cases: two negative factors would cancel.
        record = (biases.record_sensitivity + biases.record_specificity - 1)[..., None, :]
        test = (biases.sensitivity + biases.specificity - 1)[..., None]
        recorded, left = _without_record_errors(totals, biases), self._left(biases)
        for count, scale in ((recorded, record), (left, record * test)):
            # Were the true count 0, the observed one would be Poisson about this much more.
            lack = np.maximum(-count * scale, 0)
            is_far = is_far | (lack**2 > allowed * (totals + lack) + _ROUNDING**2).any(
                axis=(-2, -1)
            )
            is_far = is_far | (count.sum(axis=-3) < -_ROUNDING).any(axis=(-2, -1))[..., None]
        for each in self._terms(self._blocks[0], biases)[2:]:
            is_far = is_far | (each.sum(axis=-1, keepdims=True) < -_ROUNDING)
        return np.asarray(is_far)

    def negative_strata(self, biases: Biases) -> Mask:
        """Strata in which a correction takes away more people than there are, or a whole group."""
        table, totals = self._blocks[0], self._totals
        with np.errstate(all="ignore"):
            recorded, is_below = _without_record_errors(totals, biases), self.below_zero(biases)
            if self._adds_strata and is_below.any():
                is_below = is_below & self._beyond_chance(biases)
            is_emptied = (self._size(recorded) < _ROUNDING) & (self._size(totals) >= _ROUNDING)
            is_below = is_below | is_emptied.any(axis=-1)
            if self.within_periods:
                # A period's few cases may fall below 0 by chance. Its people may not.
                size = self._size(_without_record_errors(table, biases))
                is_below = is_below | (
                    self._by_stratum(np.minimum(size, 0).sum(axis=-1)) < -_ROUNDING
                )
        is_chance = (biases.sensitivity + biases.specificity <= 1) | (
            biases.record_sensitivity + biases.record_specificity <= 1
        )
        return np.asarray(is_below | is_chance.any(axis=-1) | self._too_many(biases))

    def least_betas(self, biases: Biases) -> Array:
        """For each cell of a cohort. A lower β would imply more true cases than people."""
        if self.odds or self.counts.poisson:
            return np.zeros((len(self.counts.strata), 2))
        with np.errstate(all="ignore"):
            table = _without_record_errors(self._totals, biases)
            return np.asarray(np.nan_to_num(table[..., 0] / table.sum(axis=-1), posinf=0))

    def _too_many(self, biases: Biases) -> Mask:
        return np.asarray((biases.beta < self.least_betas(biases) - _ROUNDING).any(axis=-1))

    def ruled_out(self, biases: Biases) -> Mask:
        return np.asarray(self.negative_strata(biases).any(axis=-1))

    @cached_property
    def _uncorrected(self) -> tuple[Quotient, Array]:
        return self._quotient(Biases())

    def _size(self, table: Array) -> Array:
        return table[..., 1] if self._is_time else table.sum(axis=-1)

    def _by_stratum(self, values: Array) -> Array:
        if not self.within_periods:
            return values
        members = self._blocks[1][:, None] == np.arange(len(self.counts.strata))
        return np.asarray(values @ (1.0 * members))

    def _quotient(self, biases: Biases) -> tuple[Quotient, Array]:
        """Each row's ratio as two sums, and the variance of its log, if the counts are Poisson."""
        table, stratum = self._blocks
        terms = self._terms(table, biases)
        totals = [each.sum(axis=-1, keepdims=True) for each in terms[2:]]
        # Overall is one sum over another, or a product of two over another product of two.
        partners = [*totals[2:], *totals[:2]] if len(totals) == 4 else [1.0] * len(totals)

        def in_rows(of_strata: Array, of_overall: list[Array]) -> Array:
            overall = [each.sum(axis=-1, keepdims=True) for each in of_overall]
            return np.concatenate([self._by_stratum(of_strata), *overall], axis=-1)

        top, bottom = (
            in_rows(terms[x], [terms[2 + x] * partners[x]] if totals else []) for x in (0, 1)
        )
        # A count of 0 is not certain: for Fieller's limits, a stratum's zeros vary as a 1 would.
        unsure = table[..., 0].any(axis=-1) / np.bincount(stratum)[stratum]
        moments, of_log = np.zeros((2, 3, *top.shape))
        for group, outcome in np.ndindex(2, 1 if self._is_time else 2):
            count, nudged = table[:, group, outcome], table.copy()
            spread = np.where(count > 0, count, unsure)
            nudged[:, group, outcome] += _STEP * spread
            per_count = np.where(spread > 0, 1 / (_STEP * spread), 0)
            slopes = [
                np.nan_to_num((x - y) * per_count, posinf=0, neginf=0)
                for x, y in zip(self._terms(nudged, biases), terms, strict=True)
            ]
            overall = [
                sum(y * z for y, z in zip(slopes[2 + x :: 2], partners[x::2], strict=True))
                for x in (0, 1)
            ]
            for place, (x, y) in enumerate(((0, 0), (0, 1), (1, 1))):
                own, shared = slopes[x] * slopes[y], overall[x] * overall[y]
                for total, variance in ((moments, spread), (of_log, count)):
                    total[place] += in_rows(own * variance, [shared * variance] if totals else [])
        top, bottom = np.maximum(top, 0), np.maximum(bottom, 0)
        variance = of_log[0] / top**2 - 2 * of_log[1] / (top * bottom) + of_log[2] / bottom**2
        return Quotient(top, bottom, *moments), variance

    def _terms(self, table: Array, biases: Biases) -> list[Array]:
        """What each block adds to the sums whose ratio is its stratum's; then to Overall's."""
        table = _without_test_errors(_without_record_errors(table, biases), biases)
        beta = biases.beta[..., self._blocks[1], :] if biases.beta.shape[-2] > 1 else biases.beta
        table = np.where(np.abs(table) < _ROUNDING, 0, table)
        size = self._size(table)
        cases, base, total = table[..., 0], table[..., 1] if self.odds else size, size.sum(axis=-1)
        own = cases[..., 0] * base[..., 1] * divide(beta[..., 1] / beta[..., 0], total)
        terms = [own, divide(cases[..., 1] * base[..., 0], total)]
        counted = cases / beta
        method = "mantel_haenszel" if self.method and self._has_one_block else self.method
        if method == "crude":
            terms += [counted[..., 0], counted[..., 1], base[..., 1], base[..., 0]]
        elif method == "standardized":
            terms += [total * divide(counted[..., side], size[..., side]) for side in (0, 1)]
        elif method == "mean_ratio":
            has_ratio = cases.any(axis=-1)
            terms += [total * has_ratio * divide(*terms), total * has_ratio]
        elif method:
            terms += terms
        return list(np.broadcast_arrays(*(np.where(np.isnan(x), 0, x) for x in terms)))


def _without_record_errors(table: Array, biases: Biases) -> Array:
    sensitivity, specificity = biases.record_sensitivity, biases.record_specificity
    everyone = table.sum(axis=-2)
    vaccinated = (table[..., 0, :] - (1 - specificity) * everyone) / (sensitivity + specificity - 1)
    return np.stack([vaccinated, everyone - vaccinated], axis=-2)


def _without_test_errors(table: Array, biases: Biases) -> Array:
    sensitivity, specificity = biases.sensitivity, biases.specificity
    tested = table.sum(axis=-1)
    cases = (table[..., 0] - (1 - specificity) * tested) / (sensitivity + specificity - 1)
    return np.stack([cases, tested - cases], axis=-1)
