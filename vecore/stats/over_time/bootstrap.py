"""Percentile bootstrap intervals, from resampled counts or resampled people."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator, default_rng

from vecore.base.arrays import Array, Index, Mask, Progress, divide
from vecore.people.line_list.histories import Histories
from vecore.stats.over_time import rates
from vecore.stats.over_time.rates import SeasonMethod
from vecore.stats.over_time.season import Season, Tallies

JEFFREYS = 0.5
_BATCH = 400_000  # Numbers in one array of a batch of resamples.


class Resampled(NamedTuple):
    ratios: Array  # (resample, group, row); the rows are the strata, then Overall.
    without_tests: Index  # For each cell, the resamples that gave it cases but no test.


def resample(
    season: Season,
    people: Histories | None,
    methods: Sequence[SeasonMethod],
    resamples: int,
    seed: int,
    progress: Progress | None = None,
) -> list[Resampled]:
    """Each method's ratios on the same resamples. It gets the same draws alone as among others."""
    estimators = [_Estimator(season.observed, each, default_rng([seed, 2])) for each in methods]
    batches: list[list[Resampled]] = []
    done = 0
    for tallies in _batches(season, people, resamples, seed):
        batches.append([estimator.of(tallies) for estimator in estimators])
        done += len(tallies.cases)
        if progress:
            progress(done / resamples)
    return [
        Resampled(
            np.concatenate([batch.ratios for batch in own]),
            np.sum([batch.without_tests for batch in own], axis=0),
        )
        for own in zip(*batches, strict=True)
    ]


def limits(ratios: Array, level: float) -> tuple[Array, Array]:
    """The lower and upper VE. Infinite ratios count, and undefined ones are left out."""
    ordered, defined = np.sort(ratios, axis=0), (~np.isnan(ratios)).sum(axis=0)
    outside = np.maximum(np.floor((defined + 1) * (1 - level) / 2 + 1e-9).astype(np.intp), 1)
    places = np.clip([defined - outside, outside - 1], 0, None)
    lower, upper = 1 - np.take_along_axis(ordered, places, axis=0)
    return lower, upper


def covered(observed: Tallies, method: SeasonMethod) -> Mask:
    """Where both groups' rates can be estimated, on the axes (group, stratum)."""
    able = observed.size.sum(axis=-1) > 0
    if method.tests != "none":
        able &= (observed.cases.sum(axis=-1) == 0) | (method.tests_used(observed)[0].sum(-1) > 0)
    return np.asarray(rates.against(able, method.reference).all(axis=-1))


def one_sided(observed: Tallies, method: SeasonMethod) -> Mask:
    """Cells whose tests are all positive or all negative, which resampling could never vary."""
    tested, positive = (values.sum(axis=-1) for values in method.tests_used(observed))
    alike = (tested > 0) & ((positive == 0) | (positive == tested))
    return np.asarray(alike & ~fully_tested(observed))


def without_cases(observed: Tallies, method: SeasonMethod) -> Mask:
    """Cells known to have no case of the outcome, which resampling could never vary either."""
    none = observed.cases.sum(axis=-1) == 0
    if method.tests != "none":
        none |= fully_tested(observed) & (method.tests_used(observed)[1].sum(axis=-1) == 0)
    return np.asarray(none & (observed.size.sum(axis=-1) > 0))


def fully_tested(observed: Tallies) -> Mask:
    return np.asarray((observed.tested == observed.cases).all(axis=-1))


def _batches(
    season: Season, people: Histories | None, resamples: int, seed: int
) -> Iterator[Tallies]:
    observed = season.observed
    inside, outside = default_rng([seed, 0]), default_rng([seed, 1])
    most = max(1, _BATCH // max(observed.size.size, people.width // 4 if people else 0))
    for done in range(0, resamples, most):
        batch = min(most, resamples - done)
        tested, positive = observed.external_tested, observed.external_positive
        positives, negatives = _poisson(np.stack([positive, tested - positive]), batch, outside)
        size, cases, tested, positive = (
            people.resampled(batch, inside) if people else _counts(season, batch, inside)
        )
        removed = positive if people else observed.removed
        yield Tallies(size, cases, tested, positive, positives + negatives, positives, removed)


def _counts(season: Season, batch: int, random: Generator) -> list[Array]:
    """Size, cases, tested and positive, from the positive, negative and untested drawn anew."""
    size, cases, tested, positive = season.observed[:4]
    kinds = np.stack([positive, tested - positive, cases - tested])
    if season.poisson:
        drawn = _poisson(kinds, batch, random)
    else:
        whole = np.ceil(size)
        chances = np.stack([*_share(kinds, size), _share(size - cases, size)], axis=-1)
        counts = random.multinomial(whole.astype(np.int64), chances, (batch, *size.shape))
        drawn = np.moveaxis(counts[..., :3], -1, 0) * _share(size, whole)
    return [np.broadcast_to(size, drawn.shape[1:]), *drawn.cumsum(axis=0)[::-1]]


def _poisson(kinds: Array, batch: int, random: Generator) -> Array:
    return random.poisson(kinds[:, None], (len(kinds), batch, *kinds.shape[1:])).astype(float)


def _share(part: Array, whole: Array) -> Array:
    return np.nan_to_num(divide(part, whole))


@dataclass(frozen=True, eq=False)
class _Estimator:
    observed: Tallies
    method: SeasonMethod
    random: Generator

    def of(self, tallies: Tallies) -> Resampled:
        observed, method = self.observed, self.method
        tests, without_tests = self._tests(tallies)
        found = rates.incidence(tallies, method, method.feasible(observed), tests)
        # Cells without cases draw them from the Jeffreys Gamma; for Overall, one draw a group.
        time, none = observed.size.sum(axis=-1), without_cases(observed, method)
        whole_group = (none | (time == 0)).all(axis=0)
        in_rows, in_all = (
            found._replace(cases=found.cases + self.random.gamma(shape, size=found.cases.shape))
            for shape in (JEFFREYS * none, JEFFREYS * whole_group * _share(time, time.sum(0)))
        )
        total = rates.overall(in_all, method.reference, covered(observed, method))
        rows = rates.by_stratum(in_rows, method.reference)
        return Resampled(np.concatenate([rows, total[..., None]], axis=-1), without_tests)

    def _tests(self, tallies: Tallies) -> tuple[tuple[Array, Array], Index]:
        """The resampled tests; or, where those say nothing, a share from the Jeffreys Beta."""
        tested, positive = self.method.tests_used(tallies)
        if self.method.tests == "none":
            return (tested, positive), np.zeros(self.observed.size.shape[:-1], np.intp)
        seen, seen_positive = self.method.tests_used(self.observed)
        lost = (tested.sum(axis=-1) == 0) & (seen.sum(axis=-1) > 0)
        at = np.nonzero(lost | one_sided(self.observed, self.method))
        positives, negatives = (x.sum(-1)[at[1:]] for x in (seen_positive, seen - seen_positive))
        share = self.random.beta(positives + JEFFREYS, negatives + JEFFREYS)
        tested, positive = tested.copy(), positive.copy()
        tested[at], positive[at] = seen[at[1:]], seen[at[1:]] * share[:, None]
        return (tested, positive), (lost & (tallies.cases.sum(axis=-1) > 0)).sum(axis=0)
