"""`bayesian_ve`: the posterior of VE, with β fixed or under a prior."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from vecore.base.arrays import Array, Progress
from vecore.base.caching import cached_property
from vecore.base.errors import (
    InputError,
    check_choice,
    check_level,
    check_seed,
    check_threshold,
    check_whole,
)
from vecore.base.notes import notes_of
from vecore.base.wording import interval, percent, round_percent, sampled_chance
from vecore.stats.adjusted.result import AdjustedResult
from vecore.stats.bayesian import summaries
from vecore.stats.bayesian.gibbs import Chains
from vecore.stats.bayesian.model_checks import ModelChecks
from vecore.stats.bayesian.notes import posterior_notes
from vecore.stats.bayesian.posing import of_adjusted, pose, pose_without_tests, uncorrected
from vecore.stats.bayesian.posterior import (
    FARTHEST,
    HIERARCHICAL,
    NORMAL,
    BayesianProblem,
    Posterior,
    sample_posterior,
)
from vecore.stats.bayesian.prior import BetaPrior, PooledPrior
from vecore.stats.bayesian.share_priors import Accuracy
from vecore.stats.bayesian.uncertainty import validation_shares
from vecore.stats.bayesian.without_tests import MOST_WORK, PlainProblem
from vecore.stats.bias.biases import RECORD, SHARE, STRENGTH, TEST
from vecore.stats.bias.refitted import RefittedModel
from vecore.stats.bias.result import BiasResult
from vecore.stats.result import Result, estimates_as_text
from vecore.stats.validation.arguments import PerCell
from vecore.stats.validation.notes import testing_condition
from vecore.tables.schema import OVERALL

MODELS = ("published", "neutral", HIERARCHICAL)
SAMPLERS = ("direct", "gibbs")
DRAW_LIMITS = (100, 10_000_000)
MOST_VALUES = 30_000_000  # The limit on draws times strata.


@dataclass(frozen=True, eq=False, repr=False)
class BayesianResult(Result):
    """The `Result` of `bayesian_ve`: the posterior of VE.

    In `table` the interval is equal-tailed, and `ve` is the posterior mean. It is the median under
    the hierarchical model, and in any row where a note says that the mean is missing or misleads.

    Attributes
    ----------
    summary : pandas.DataFrame
        Further summaries of the posterior, and the precision of the sampling.
    draws : pandas.DataFrame
        The draws of VE.
    beta_draws : pandas.DataFrame
        The matching draws of β.
    uncertainty : pandas.DataFrame
        The share of the uncertainty that random error and each prior bring.

    Methods
    -------
    probability_above(threshold=0.0)
        Give the posterior probability that VE exceeds a value.
    """

    posterior: Posterior

    def limits(self, shortest: bool) -> pd.DataFrame:
        """`table`, with highest-density limits if the `shortest` are wanted."""
        if not shortest:
            return self.table
        return self.table.assign(lower=self.summary["hdi_lower"], upper=self.summary["hdi_upper"])

    def sentence(self, condition: str = "", threshold: float = 0, shortest: bool = False) -> str:
        rows = self.limits(shortest).dropna()
        chance = self.probability_above(threshold)[rows["stratum"].iloc[-1]]
        return self.sentence_for(
            rows.iloc[:, 1:].to_numpy(), chance, condition, threshold, shortest
        )

    def sentence_for(
        self, rows: Array, chance: float, condition: str, threshold: float, shortest: bool
    ) -> str:
        """With other numbers: VE and its limits in each row, and the last's chance."""
        name, priors = self.posterior.problem.names[-1], self.posterior.problem.priors
        fixed = testing_condition(np.exp(priors.log_mean))
        if self.posterior.model == NORMAL:
            condition = condition or "Given what was assumed about bias"
        condition = condition or (
            "Given the prior for β" if priors.log_sd.any() else fixed[0].upper() + fixed[1:]
        )
        condition += (
            f" ({self.posterior.model} model)"
            if (self.posterior.model not in ("published", NORMAL))
            else ""
        )
        if name != OVERALL and len(rows) > 1:
            span = interval(rows[:, 0].min(), rows[:, 0].max())
            return f"{condition}, VE runs from {span} across the subgroups.{self.closing}"
        (ve, lower, upper), kind = rows[-1], "highest-density" if shortest else "credible"
        return (
            f"{condition}, {'overall ' if name == OVERALL else ''}VE is {percent(ve)} "
            f"({round_percent(self.level)} {kind} interval {interval(lower, upper)}). The chance "
            f"that it is above {round_percent(threshold)} is {sampled_chance(chance)}."
            + self.closing
        )

    def text_table(self, threshold: float = 0, shortest: bool = False) -> pd.DataFrame:
        chances = [*map(sampled_chance, self.probability_above(threshold))]
        columns = {
            f"VE ({round_percent(self.level)} interval)": estimates_as_text(self.limits(shortest)),
            f"P(VE > {round_percent(threshold)})": chances,
        }
        return pd.DataFrame({"Stratum": self.table["stratum"], **columns})

    @cached_property
    def summary(self) -> pd.DataFrame:
        """Summaries of the posterior of VE, with a row for each `stratum` of `table`.

        `mean` (NaN where none exists), `median` and `mode` give its centre. `lower` and `upper`
        are the equal-tailed interval, and `hdi_lower` and `hdi_upper` the shortest one. `mc_error`
        is the Monte Carlo standard error of the table's `ve`, and `ess` the number of
        independent draws that would be as precise.

        Gibbs adds `r_hat`, which is near 1 when the chains agree.
        """
        posterior = self.posterior
        ve = posterior.ve
        has_mean = posterior.problem.has_mean & (ve.min(axis=1) > -FARTHEST / 2)
        shortest = np.array(
            [summaries.shortest_interval(x, self.level) for x in posterior.ordered()]
        )
        sampling = dict(zip(("mc_error", "ess"), posterior.precision, strict=True))
        if posterior.chains:
            sampling["r_hat"] = posterior.convergence[0]
        lower, median, upper = posterior.quantiles((1 - self.level) / 2, 0.5, (1 + self.level) / 2)
        return _rows(
            posterior.problem,
            mean=np.where(has_mean, ve.mean(axis=1), np.nan),
            median=median,
            mode=np.array([summaries.mode(each) for each in posterior.ordered()]),
            lower=lower,
            upper=upper,
            hdi_lower=shortest[:, 0],
            hdi_upper=shortest[:, 1],
            **sampling,
        )

    @property
    def draws(self) -> pd.DataFrame:
        """Draws of VE, with a column for each row of `table` that has an estimate.

        With Gibbs, they come one chain after another.
        """
        return pd.DataFrame(self.posterior.ve.T, columns=self.posterior.problem.names, copy=True)

    @property
    def beta_draws(self) -> pd.DataFrame:
        """The draws of β that match `draws`, with a column for each (stratum, group) estimated."""
        cells = list(self.posterior.problem.counts.cell_keys())
        columns = pd.MultiIndex.from_tuples(cells, names=["stratum", "group"])
        return pd.DataFrame(
            self.posterior.beta.reshape(len(cells), self.posterior.ve.shape[1]).T,
            columns=columns,
            copy=True,
        )

    @cached_property
    def uncertainty(self) -> pd.DataFrame:
        """The last row's uncertainty, as the `share` from each `source`: chance, or a prior.

        It is of the variance of the log ratio, one source at a time.
        """
        problem = self.posterior.problem
        return (
            problem.uncertainty()
            if isinstance(problem, PlainProblem)
            else validation_shares(self.posterior)
        )

    def probability_above(self, threshold: float = 0.0) -> "pd.Series[float]":
        """Give the posterior probability that VE exceeds a value.

        Parameters
        ----------
        threshold : float, default 0.0
            The VE to exceed, as a fraction below 1.

        Returns
        -------
        pandas.Series
            The share of draws above `threshold` for each row of `table`, indexed by stratum. It
            is NaN for a stratum with no estimate.

        Examples
        --------
        >>> import vecore
        >>> result = vecore.bayesian_ve(vecore.sample("texas_2000"))
        >>> print(f"{result.probability_above(0.3)['Overall']:.2f}")
        1.00
        """
        chances = (self.posterior.ve > check_threshold(threshold)).mean(axis=1)
        return _rows(self.posterior.problem, probability=chances).set_index("stratum")[
            "probability"
        ]


def bayesian_ve(
    table: pd.DataFrame | AdjustedResult | BiasResult,
    *,
    beta: PerCell | BetaPrior | PooledPrior = 1.0,
    sensitivity: Accuracy = 1.0,
    specificity: Accuracy = 1.0,
    record_sensitivity: Accuracy = 1.0,
    record_specificity: Accuracy = 1.0,
    model: str = "published",
    sampler: str = "direct",
    draws: int = 100_000,
    seed: int = 0,
    chains: int = 16,
    burn_in: int = 2000,
    thin: int = 4,
    progress: Progress | None = None,
    overall: str | None = "auto",
    within_periods: bool = True,
    group: str | None = None,
    reference: str | None = None,
    level: float = 0.95,
    confounder_share: Accuracy | None = None,
    confounder_ratio: Accuracy = 1.0,
) -> BayesianResult:
    """Draw the posterior of VE, with doubt about who was tested and about other biases.

    With a prior for β, the interval reflects doubt about who was tested as well as sampling error.
    Nothing is added to zeros. In a table without `tested`, the log ratio is taken as normal
    around its corrected estimate, the estimate is the median, and `model` has no effect.

    Parameters
    ----------
    table : pandas.DataFrame or Result
        Counts with `tested` and `positive`, as for `validation_ve`; or a table for `cohort_ve` or
        `case_control_ve`; or a result of `adjusted_ve` for one group, with no bias set; or
        one `effect` of a result of `community_ve` or `household_ve`.
    beta : float, mapping, BetaPrior or PooledPrior, default 1.0
        β: how many times as likely a true case was to be tested as someone with another illness.
        Fix it as in `validation_ve`, or give a `BetaPrior` or a pool from `pool_priors`. A fixed
        β that the counts rule out gets a caution; only the hierarchical model moves it.
    sensitivity : float, tuple or mapping, default 1.0
        The test's, as in `case_control_ve`. In the place of any number, (best guess, lowest,
        highest) gives a prior with that 90% range. With `tested`, it needs the hierarchical model.
    specificity : float, tuple or mapping, default 1.0
        The test's, in the same form.
    record_sensitivity : float, tuple or mapping, default 1.0
        The vaccination record's, in the same form. Only for a table without `tested`.
    record_specificity : float, tuple or mapping, default 1.0
        The vaccination record's, in the same form.
    model : {"published", "neutral", "hierarchical"}, default "published"
        "published" is the model of Scharfstein et al. Its flat priors add up over sparse strata,
        and pull β away from its own prior; "neutral" drops part of that pull. A caution says when
        either matters. "hierarchical" is the remedy: a group's strata share information, β keeps
        its prior within the feasible range, and a cell may have no tests.
    sampler : {"direct", "gibbs"}, default "direct"
        "direct" needs no chain, and takes quasi-random draws, which are worth more than as many
        independent ones. "gibbs" is the paper's Markov chain; it takes neither
        the other models nor a pool.
    draws : int, default 100_000
        The number of posterior draws, from 100 to 10 million; draws times strata may be at most
        30 million, and the hierarchical model takes fewer to stay within that. Gibbs rounds it
        down to a multiple of `chains`.
    seed : int, default 0
        The seed of the random numbers. The same seed repeats a result.
    chains : int, default 16
        For Gibbs, the number of chains that share the draws, at least 2.
    burn_in : int, default 2000
        For Gibbs, the sweeps discarded at the start of each chain.
    thin : int, default 4
        For Gibbs, the sweeps made for each draw that is kept.
    progress : callable, optional
        For Gibbs, a function that is called with the share of the work done.
    overall : str or None, default "auto"
        With `tested` that is "standardized", which weights both groups by the size of each
        stratum. Other tables take the methods of `cohort_ve` or `case_control_ve`. None leaves
        Overall out, for subgroups that overlap.
    within_periods : bool, default True
        As in `cohort_ve`. With `tested`, periods are always added up.
    group : str, optional
        The vaccinated group. Needed only if several could be compared with `reference`.
    reference : str, optional
        The comparison group. By default, the one whose label plainly says so, such as
        "unvaccinated" or "placebo".
    level : float, default 0.95
        The posterior probability that each interval holds.
    confounder_share : mapping, optional
        For an adjusted result, as in `adjusted_ve`. Each share may be a prior.
    confounder_ratio : float or tuple, default 1.0
        The same. A prior is (best guess, lowest, highest), and is normal on the log scale.

    Returns
    -------
    BayesianResult
        A `Result` whose `ve` is the posterior mean, with an equal-tailed interval. It is the
        median under the hierarchical model, and where the mean is missing or misleads. The result
        also has `summary`, `draws`, `beta_draws` and `probability_above()`.

    Raises
    ------
    InputError
        If the table or an argument cannot be used, the prior leaves out a cell, or no stratum has
        people in both groups and a test wherever there are cases.

    References
    ----------
    Scharfstein et al. (2006).

    Halloran, Longini and Struchiner (2010), chapter 8.

    Examples
    --------
    Texas in 2000-01, with testing at random. The published figure is 0.73 (0.53, 0.88).

    >>> import vecore
    >>> texas = vecore.sample("texas_2000")
    >>> overall = vecore.bayesian_ve(texas, model="published").table.iloc[-1]
    >>> print(f"{overall.ve:.2f} ({overall.lower:.1f}, {overall.upper:.1f})")
    0.73 (0.5, 0.9)

    Only four of the vaccinated tested positive, so the flat priors matter.

    >>> overall = vecore.bayesian_ve(texas, model="hierarchical").table.iloc[-1]
    >>> print(f"{overall.ve:.1f} ({overall.lower:.1f}, {overall.upper:.1f})")
    0.8 (0.6, 0.9)
    """
    check_choice("model", model, MODELS)
    check_choice("sampler", sampler, SAMPLERS)
    level, seed = check_level(level), check_seed(seed)
    draws = check_whole("draws", draws, *DRAW_LIMITS)
    values = sensitivity, specificity, record_sensitivity, record_specificity
    accuracy = dict(zip((*TEST, *RECORD), values, strict=True))
    is_effect = isinstance(table, BiasResult) and isinstance(table.model, RefittedModel)
    if confounder_share is not None or confounder_ratio != 1:
        if not (is_effect or isinstance(table, AdjustedResult)):
            raise InputError("An unmeasured confounder is for an adjusted result. Leave it out.")
        accuracy |= {SHARE: confounder_share or {}, STRENGTH: confounder_ratio}
    is_plain = isinstance(table, pd.DataFrame) and "tested" not in table
    if isinstance(table, BiasResult) and not is_effect:
        raise InputError("Give bayesian_ve the table that this result came from.")
    if is_plain or isinstance(table, AdjustedResult | BiasResult):
        if sampler == "gibbs":
            raise InputError('The Gibbs sampler is for a table with "tested" and "positive".')
        if isinstance(table, AdjustedResult):
            plain, table = of_adjusted(table)
        elif isinstance(table, BiasResult):
            plain, table = table, pd.DataFrame({"group": table.model.counts.groups})
        else:
            plain = uncorrected(table, overall, within_periods, group, reference)
        posed, notes = pose_without_tests(plain, table, beta, accuracy)
        draws = min(draws, max(MOST_WORK // plain.model.work, 1000))
        posterior = posed.posterior(NORMAL, draws, seed)
        return summarise(posterior, [*posed.notes(posterior, draws), *notes], level)
    check_choice("overall", overall, ("auto", "standardized", None))
    problem, notes = pose(table, beta, overall is not None, group, reference, model, accuracy)
    if draws * (strata := len(problem.counts.strata)) > MOST_VALUES and model == HIERARCHICAL:
        draws = MOST_VALUES // strata
        notes.append(f"With {strata:,} strata, {draws:,} draws were taken, to spare the memory.")
    elif draws * strata > MOST_VALUES:
        raise InputError(
            f"{draws:,} draws of {strata:,} strata would fill the memory. "
            f"Ask for at most {MOST_VALUES // strata:,}, or merge strata."
        )
    settings = None
    if sampler == "gibbs":
        if problem.pool:
            raise InputError('The Gibbs sampler cannot take a pool. Use sampler="direct".')
        if model != "published":
            raise InputError('The Gibbs sampler is for the published model. Use sampler="direct".')
        settings = Chains(
            check_whole("chains", chains, 2, min(draws // 4, 1000)),
            check_whole("burn_in", burn_in, 0, 1_000_000),
            check_whole("thin", thin, 1, 1000),
        )
    main = sample_posterior(problem, model, draws, seed, settings, progress)
    return summarise(main, [*posterior_notes(ModelChecks(main, seed)), *notes], level)


def summarise(posterior: Posterior, notes: list[str], level: float) -> BayesianResult:
    estimates = posterior.estimates(level)
    table = _rows(
        posterior.problem, **{name: estimates[name].to_numpy() for name in estimates.columns}
    )
    counts = posterior.problem.all_counts
    return BayesianResult(
        table,
        notes_of("Posterior", notes),
        *counts.groups,
        level,
        posterior,
        study=posterior.problem.study,
        heading=counts.heading,
    )


def _rows(problem: BayesianProblem, **columns: Array) -> pd.DataFrame:
    """Values for `problem.names`, with NaN for the strata that have no estimate."""
    names = problem.names
    if problem.counts.stratified:
        names = [*problem.all_counts.strata, *[OVERALL] * problem.with_overall]
    table = pd.DataFrame(columns, index=pd.Index(problem.names, name="stratum"))
    return table.mask(table < -FARTHEST / 2, -np.inf).reindex(names).reset_index()
