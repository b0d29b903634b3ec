"""VE in each row of a result as a function of the biases.

Misrecorded vaccination is undone first, then the test's errors, then β. Each arm of the
uncorrected interval is stretched by the ratio of two delta-method errors, with and without the
corrections. So no bias gives the uncorrected interval, whatever its kind.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vecore.base.arrays import Array, Index, Mask, divide
from vecore.stats.bias.biases import BETA, RECORD, TEST, Biases
from vecore.stats.counts import Counts
from vecore.stats.ratios import Estimate

_STEP = 1e-6  # Of a count, for a derivative.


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

    @property
    def work(self) -> int:
        return 1 if self.only_scales else len(self._blocks[1])

    def estimate(self, biases: Biases) -> Estimate:
        """On the axes (those of the biases, row). NaN where the counts rule the biases out."""
        if self.only_scales or (biases.beta.shape[-2] == 1 and not biases.has((*TEST, *RECORD))):
            shape = np.broadcast_shapes(*(each.shape[:-2] for each in biases))
            factor = np.broadcast_to(biases.beta[..., 0, 1] / biases.beta[..., 0, 0], shape)
            return Estimate(*(1 - (1 - each) * factor[..., None] for each in self.plain))
        table = self._blocks[0]
        with np.errstate(all="ignore"):
            log_ratio, variance = self._log_ratio(table, biases)
            centre, *limits = np.log(1 - self.plain)
            stretch = np.sqrt(variance / self._plain_variance)
            moved = [log_ratio + (each - centre) * stretch for each in limits]
            if (is_edge := np.isinf(centre)).any():
                # A zero has no variance. Its limit moves as it would with half a case more.
                after, before = (
                    self._log_ratio(table + 0.5 * table.any(axis=(1, 2), keepdims=True), x)[0]
                    for x in (biases, Biases())
                )
                moved = [
                    np.where(is_edge, x + after - before, y)
                    for x, y in zip(limits, moved, strict=True)
                ]
            logs = log_ratio, np.maximum(moved[0], log_ratio), np.minimum(moved[1], log_ratio)
            is_lost = self.ruled_out(biases)[..., None] | np.isnan(centre)
            return Estimate(*(np.where(is_lost, np.nan, 1 - np.exp(each)) for each in logs))

    def negative_strata(self, biases: Biases) -> Mask:
        """Strata in which a correction takes away more people than there are."""
        totals = np.zeros((len(self.counts.strata), 2, 2))
        np.add.at(totals, self._blocks[1], self._blocks[0])
        with np.errstate(all="ignore"):
            recorded = _without_record_errors(totals, biases)
            least = np.minimum(recorded, _without_test_errors(recorded, biases))
        is_chance = (biases.sensitivity + biases.specificity <= 1) | (
            biases.record_sensitivity + biases.record_specificity <= 1
        )
        return np.asarray((least < -1e-9).any(axis=(-2, -1)) | is_chance.any(axis=-1))

    def ruled_out(self, biases: Biases) -> Mask:
        return np.asarray(self.negative_strata(biases).any(axis=-1))

    @cached_property
    def _plain_variance(self) -> Array:
        return self._log_ratio(self._blocks[0], Biases())[1]

    def _log_ratio(self, table: Array, biases: Biases) -> tuple[Array, Array]:
        """Each row's log ratio, and its variance if the counts are Poisson."""
        stratum, terms = self._blocks[1], self._terms(table, biases)
        is_split = len(stratum) != len(self.counts.strata) or self.within_periods
        members = (
            1.0 * (stratum[:, None] == np.arange(len(self.counts.strata))) if is_split else None
        )

        def by_stratum(values: Array) -> Array:
            return values if members is None else values @ members

        own, other = map(by_stratum, terms[:2])
        totals = [each.sum(axis=-1, keepdims=True) for each in terms[2:]]
        signs = (1, -1, 1, -1)[: len(totals)]
        logs = [
            np.log(own / other),
            *[sum(x * np.log(y) for x, y in zip(signs, totals, strict=True))] * bool(totals),
        ]
        variances = [np.zeros(np.shape(each)) for each in logs]
        for group, outcome in np.ndindex(2, 1 if self._is_time else 2):
            count, nudged = table[:, group, outcome], table.copy()
            nudged[:, group, outcome] += _STEP * count
            slopes = [
                (x - y) / _STEP for x, y in zip(self._terms(nudged, biases), terms, strict=True)
            ]
            of_row = slopes[0] / own[..., stratum] - slopes[1] / other[..., stratum]
            variances[0] += by_stratum(
                np.where((count > 0) & np.isfinite(of_row), of_row**2 / count, 0)
            )
            if totals:
                of_all = sum(x * y / z for x, y, z in zip(signs, slopes[2:], totals, strict=True))
                variances[1] += np.where(count > 0, of_all**2 / count, 0).sum(
                    axis=-1, keepdims=True
                )
        return np.concatenate(logs, axis=-1), np.concatenate(variances, axis=-1)

    def _terms(self, table: Array, biases: Biases) -> list[Array]:
        """What each block adds to the sums whose ratio is its stratum's; then to Overall's."""
        table = _without_test_errors(_without_record_errors(table, biases), biases)
        beta = biases.beta[..., self._blocks[1], :] if biases.beta.shape[-2] > 1 else biases.beta
        size = table[..., 1] if self._is_time else table.sum(axis=-1)
        cases, base, total = table[..., 0], table[..., 1] if self.odds else size, size.sum(axis=-1)
        own = cases[..., 0] * base[..., 1] * divide(beta[..., 1] / beta[..., 0], total)
        terms = [own, divide(cases[..., 1] * base[..., 0], total)]
        counted = cases / beta
        if self.method == "crude":
            terms += [counted[..., 0], counted[..., 1], base[..., 1], base[..., 0]]
        elif self.method == "standardized":
            terms += [total * divide(counted[..., side], size[..., side]) for side in (0, 1)]
        elif self.method == "mean_ratio":
            has_ratio = cases.any(axis=-1)
            terms += [total * has_ratio * divide(*terms), total * has_ratio]
        elif self.method:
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
