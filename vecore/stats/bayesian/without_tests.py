"""The posterior for a case-control or cohort table that has no validation set.

The biases are drawn from their priors, and then the ratio from the corrected interval's limit at a
normal score. Draws that the counts rule out are left out.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
import pandas as pd

from vecore.base.arrays import Array, Index, Mask
from vecore.base.caching import cached_property
from vecore.base.errors import InputError
from vecore.base.notes import Caution, Note, Subject
from vecore.base.wording import percent
from vecore.stats.bayesian.hierarchical import drawn_parts, prior_betas
from vecore.stats.bayesian.posterior import FARTHEST, NORMAL, BayesianProblem, Posterior
from vecore.stats.bayesian.scores import Scores, block_size, normal_scores
from vecore.stats.bayesian.share_priors import drawn
from vecore.stats.bayesian.uncertainty import shares_table
from vecore.stats.bias.biases import Biases
from vecore.stats.bias.edge_notes import below_zero_notes, edge_notes
from vecore.stats.bias.result import BiasResult, check_possible, possible_ranges
from vecore.stats.ratios import critical_value

MOST_WORK = 4_000_000  # Draws times strata, or times strata and periods.
_CHUNK, _SHARE_DRAWS, _MATERIAL = 200_000, 4096, 0.05


@dataclass(frozen=True, eq=False)
class PlainProblem(BayesianProblem):
    plain: BiasResult = field(kw_only=True)  # Uncorrected.

    @property
    def study(self) -> str:
        return self.plain.study

    def under(self, model: str) -> Self:
        return self

    @cached_property
    def _rows(self) -> Mask:
        """The rows whose log ratio is near normal: it is finite, and so are its limits."""
        values = self.plain.model.plain
        return np.asarray((np.isfinite(values) & (values < 1)).all(axis=0))

    @cached_property
    def covered(self) -> Mask:
        return self._rows[: len(self.all_counts.strata)]

    @property
    def names(self) -> list[str]:
        return list(self.plain.table["stratum"][self._rows])

    @property
    def finite_moments(self) -> Array:
        """Near values that the counts rule out, the ratio has no bound, and so no mean."""
        return np.full(self._rows.sum(), 0 if self.share_priors else np.inf)

    @property
    def best(self) -> Biases:
        beta = np.exp(self.all_priors.log_mean)
        return self.biases._replace(beta=beta[:1] if (beta == beta[0]).all() else beta)

    def check(self) -> None:
        if not self._rows[-1 if self.with_overall else slice(None)].any():
            raise InputError(
                "A group has no cases, or no controls, so the log ratio is not near normal. Use "
                "the Sensitivity page, or fixed values in cohort_ve or case_control_ve."
            )
        if not self.plain.model.takes_cells and np.ptp(self.all_priors.split[1:], axis=1).any():
            raise InputError("This method takes one prior for each group, and not for each cell.")
        check_possible(self.plain.model, self.best)

    def _drawn(self, scores: Scores, *, others: bool = True) -> Biases:
        biases = drawn(self.best, self.share_priors if others else {}, scores)
        if not self.all_priors.log_sd.any():
            return biases
        priors, weights = (
            [x.all_priors for _, x in self.parts],
            np.array([x for x, _ in self.parts]),
        )
        betas = prior_betas(priors, weights, scores)
        if not self.plain.model.takes_cells:  # One β a group, at the first stratum's prior.
            return biases._replace(beta=next(betas).T[:, None])
        return biases._replace(beta=np.moveaxis(np.array(np.broadcast_arrays(*betas)), -1, 0))

    def _log_ratios(self, biases: Biases, scores: Array) -> Array:
        """The corrected limits that lie so many standard errors out, on the axes (row, draw)."""
        model, found = self.plain.model, []
        error_multiples = np.ones((scores.shape[1], len(self._rows)))
        error_multiples[:, self._rows] = scores.T / critical_value(self.plain.level)
        step = max(_CHUNK // max(model.work, len(self._rows)), 1)
        for start in range(0, len(error_multiples), step):
            part = Biases(*(x[start : start + step] if x.ndim > 2 else x for x in biases))
            own = error_multiples[start : start + step]
            _, lower, upper = model.estimate(part, np.abs(own))
            found.append(1 - np.where(own > 0, lower, upper)[:, self._rows])
        return np.asarray(np.log(np.clip(np.concatenate(found).T, 1 / FARTHEST, FARTHEST)))

    def _chance(self, last: Array, scores: Scores) -> Array:
        """Independent scores for the strata, whose weighted sum is Overall's, which is `last`."""
        if not (self.with_overall and self.all_counts.stratified):
            return np.array([*(next(scores) for _ in self.names[1:]), last], dtype=float)
        _, most, least = np.log(1 - self.plain.model.plain[:, self._rows][:, :-1])
        weights = (1 / (most - least))[:, None]
        weights /= np.linalg.norm(weights)
        own = np.array([next(scores) for _ in weights]).reshape(-1, len(last))
        return np.vstack([own + weights * (last - (weights * own).sum(axis=0)), last])

    def posterior(
        self, model: str, draws: int, seed: int, first_of: int | None = None
    ) -> Posterior:
        own = (replace(self, all_priors=x.all_priors, pool=()) for x in self.parts_apart)
        parts = tuple(each.posterior(model, draws, seed).sketch() for each in own)
        scores = normal_scores(draws, seed, block_size(first_of or draws))
        chance, biases = next(scores), self._drawn(scores)
        logs = self._log_ratios(biases, self._chance(chance.astype(float), scores))
        kept = ~np.isnan(logs).any(axis=0)
        if kept.mean() < 0.5:
            if not self.share_priors:
                at_best = self.plain.table.assign(**self.plain.model.estimate(self.best)._asdict())
                raise InputError(" ".join(edge_notes(self.plain.model, self.best, at_best)))
            raise InputError(
                f"The counts rule out {percent(1 - kept.mean())} of the prior. "
                + possible_ranges(self.plain.model, self.best)
            )
        ve = 1 - np.exp(logs[:, kept])
        beta = np.broadcast_to(biases.beta, (draws, *self.all_counts.size.shape))
        return Posterior(
            self,
            NORMAL,
            ve,
            lambda: np.moveaxis(beta[kept][:, self.covered], 0, -1).astype(np.float32),
            None,
            True,
            parts,
            lambda: self._parts_of_draws(draws, seed, block_size(first_of or draws))[kept],
        )

    def _parts_of_draws(self, draws: int, seed: int, block: int) -> Index:
        """The scores are taken in the order of `posterior`."""
        scores = normal_scores(draws, seed, block)
        next(scores)
        drawn(self.best, self.share_priors, scores)
        return drawn_parts(np.array([weight for weight, _ in self.parts]), scores)

    def uncertainty(self) -> pd.DataFrame:
        """The `share` of the variance of the last row's log ratio from each `source` alone."""
        scores = normal_scores(_SHARE_DRAWS, 0, _SHARE_DRAWS)

        def variance(biases: Biases, chance: Array) -> float:
            logs = self._log_ratios(biases, np.tile(chance, (len(self.names), 1)))[-1]
            logs = logs[np.abs(logs) < np.log(FARTHEST) - 1]
            return float(logs.var()) if len(logs) else 0.0

        variances = {"chance": variance(self.best, next(scores).astype(float))}
        alone = {
            x.name(self.all_counts.names): drawn(self.best, {x: y}, scores)
            for x, y in self.share_priors.items()
        }
        if self.all_priors.log_sd.any():
            alone = {"β": self._drawn(scores, others=False)} | alone
        variances |= {name: variance(x, np.zeros(_SHARE_DRAWS)) for name, x in alone.items()}
        return shares_table(variances)

    def notes(self, posterior: Posterior, draws: int) -> Iterator[str]:
        if (lost := 1 - posterior.ve.shape[1] / draws) >= 0.0005:
            yield (Caution if lost > _MATERIAL else Note)(
                f"The counts rule out {percent(lost)} of the prior, and those draws were left out. "
                + possible_ranges(self.plain.model, self.best),
                Subject("ruled out"),
            )
        if (
            zero := ~self.covered & ~np.isnan(self.plain.model.plain[0, : len(self.covered)])
        ).any():
            yield Note(
                f"No posterior for {self.all_counts.name_strata(zero)}: with a count of 0, the log "
                "ratio is not near normal."
                + (" Those counts are part of Overall." if self.with_overall else ""),
                self.all_counts.subject("no posterior", zero),
            )
        yield from below_zero_notes(self.plain.model, self.best)
        cautions = (x for x in self.plain.notes if isinstance(x, Caution))
        yield from (each.prefixed("Uncorrected") for each in cautions)
