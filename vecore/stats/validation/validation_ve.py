"""`validation_ve`: VE against true disease, from a tested sample of the cases."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from vecore.base.arrays import Array, divide
from vecore.base.errors import InputError, check_choice, check_level, check_threshold
from vecore.base.notes import notes_of
from vecore.stats import ratios
from vecore.stats.designs import summed_cohort_study
from vecore.stats.prevented import prevented_table
from vecore.stats.ratios import Estimate
from vecore.stats.result import CORRECTED, Result, result_table
from vecore.stats.validation import jeffreys
from vecore.stats.validation.arguments import PerCell, accuracy_of, fixed_betas, tested_counts
from vecore.stats.validation.cells import true_case_share
from vecore.stats.validation.model import INTERVALS, VALIDATION_METHODS, ValidationModel
from vecore.stats.validation.notes import outside_notes, testing_condition, validation_notes
from vecore.stats.validation.other_illness import other_illness
from vecore.stats.validation.overall_notes import NO_MOVER_FOR_MEAN_RATIO
from vecore.stats.validation.tipping import tipping_points


@dataclass(frozen=True, eq=False, repr=False)
class ValidationResult(Result):
    """The `Result` of `validation_ve`: a corrected VE, with what it rests on.

    Attributes
    ----------
    cells : pandas.DataFrame
        β and the risk of true disease in each stratum and group.
    bounds : pandas.DataFrame
        The range of VE with no assumption about testing.
    other_illness : pandas.DataFrame
        The risk ratio of other illness that β implies, as a check on it.
    prevented : pandas.DataFrame or None
        Cases prevented, and the number needed to vaccinate.
    interval : str
        The interval that Overall has: "delta", "mover" or "jeffreys".
    intervals : tuple of str
        The same for each row of `table`.

    Methods
    -------
    tipping_points(threshold=0.0)
        Find the β at which a conclusion changes.
    """

    model: ValidationModel
    betas: Array
    intervals: tuple[str, ...]

    @property
    def interval(self) -> str:
        """The interval that Overall has: "delta", "mover" or "jeffreys", and never "auto"."""
        return self.intervals[-1] if self.has_overall else self.model.row_interval

    @property
    def other_illness(self) -> pd.DataFrame:
        """The `ratio` of the groups' risks of other illness in each `stratum`, at this β.

        A vaccine should not change that risk, so a β whose `lower` and `upper` limits leave out 1
        is in doubt. It is only a check: the groups may differ in how readily they see a doctor.
        Overall is standardized. The limits are NaN where a group has no other illness.
        """
        values = other_illness(self.model, self.betas)[:, : len(self.table)]
        return self.table[["stratum"]].assign(
            **dict(zip(("ratio", "lower", "upper"), values, strict=True))
        )

    @property
    def prevented(self) -> pd.DataFrame | None:
        """Cases prevented `per_1000` vaccinated in each `stratum`, with `lower` and `upper`.

        `needed`, `needed_lower` and `needed_upper` give the number needed to vaccinate, which is
        infinite where nothing is prevented. Overall is standardized, and no 0.5 is added. None
        for rates and repeat visits, and where periods were added up.
        """
        cells, counts = self.model.uncorrected, self.model.counts
        if counts.poisson or counts.periods:
            return None
        risk = cells.risk(self.betas)
        # A risk of 0 is known only as well as the tests and the people allow.
        size = np.where(risk.value == 0, divide(0.5, cells.half_case_risk(self.betas)), risk.size)
        names = self.table["stratum"]
        return prevented_table(names, counts, risk._replace(size=size), cells.covered, self.level)

    def _statement(self, figure: str) -> str:
        return f"VE against confirmed disease is {figure}, {testing_condition(self.betas)}."

    @property
    def cells(self) -> pd.DataFrame:
        """β and the risk of true disease, with a row for each `stratum` and `group`.

        `beta` is as given, and `beta_used` is the nearest value from `beta_min` to `beta_max`, the
        range that the counts allow. `alpha` is the log odds ratio of going untested, true case
        against other illness. `true_share` is the estimated share of cases that are true cases,
        and `risk` their number per person, or per unit of `person_time`.
        """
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

        There is a row for each `stratum` of `table`. At the extremes, all of one group's untested
        cases are true cases, and none of the other's. These are not confidence limits: they leave
        out sampling error, and the 0.5.
        """
        by_stratum, overall = self.model.bounds()
        if self.model.method is not None:
            by_stratum = np.vstack([by_stratum, overall])[-len(self.table) :]
        return self.table[["stratum"]].assign(lower=by_stratum[:, 0], upper=by_stratum[:, 1])

    def tipping_points(self, threshold: float = 0.0) -> pd.DataFrame:
        """Find the β in one group, the other held, at which VE or its lower limit crosses a value.

        Parameters
        ----------
        threshold : float, default 0.0
            The VE that matters, as a fraction below 1.

        Returns
        -------
        pandas.DataFrame
            A row for each `stratum`, `quantity` ("ve", or "lower" for the lower limit) and
            `group`, with the present `value` and `beta`. The crossing comes when β `falls_to` or
            `rises_to` the number given; NaN means that no feasible β gets there. For Overall, a
            group's β values are scaled together, and the numbers are their geometric mean.
            The limit is that of the row's own interval, but the delta's in place of Jeffreys'.

        Examples
        --------
        >>> import vecore
        >>> result = vecore.validation_ve(vecore.sample("hypothetical_trial"))
        >>> points = result.tipping_points(0.5).set_index(["quantity", "group"])
        >>> print(f"{points.loc[('lower', 'unvaccinated'), 'rises_to']:.1f}")
        1.7
        """
        return tipping_points(self.model, self.betas, check_threshold(threshold))


def validation_ve(
    table: pd.DataFrame,
    *,
    beta: PerCell = 1.0,
    overall: str | None = "standardized",
    interval: str = "auto",
    correction: bool = True,
    sensitivity: PerCell = 1.0,
    specificity: PerCell = 1.0,
    group: str | None = None,
    reference: str | None = None,
    level: float = 0.95,
) -> ValidationResult:
    """Estimate VE against confirmed disease when only some of the cases were tested.

    The tests show what share of the cases in each cell (one group in one stratum) had the disease.
    The method assumes that every true case is among the cases, and that the groups are comparable
    within a stratum.

    Parameters
    ----------
    table : pandas.DataFrame
        A row for each `group`, in each `stratum` if there are any, with `people` or
        `person_time`, `cases`, the number of those `tested`, and the number `positive`.
    beta : float or mapping, default 1.0
        β: how many times as likely a true case was to be tested as someone with another illness.
        1 is testing at random. Give one number, or a mapping from `(stratum, group)` or from a
        group; a cell left out gets 1. A β that the counts rule out is moved to the nearest that
        they allow. Both get a note.
    overall : {"standardized", "crude", "mean_ratio", "pooled", None}, default "standardized"
        How strata are combined. "standardized" weights both groups by the size of each stratum;
        "crude" weights each group by its own mix of strata; "mean_ratio" is the size-weighted
        mean of the strata's ratios; "pooled" adds the strata together first, so it takes one β
        for each group. None leaves Overall out, for subgroups that overlap.
    interval : {"auto", "delta", "mover", "jeffreys"}, default "auto"
        "delta" is the papers' Wald interval of the log ratio. "mover" joins small-sample limits
        for each group, and holds with many sparse strata; it is not for "mean_ratio". "auto" is
        "delta", but gives a standardized or crude Overall "mover" where the strata are sparse.
        "jeffreys" takes percentiles under Jeffreys priors, and suits few strata. A row on which
        "delta" would mislead, as when every test in a sample was positive, gets "jeffreys" anyway.
    correction : bool, default True
        Whether to add 0.5 to `tested` and `positive` in both groups of a stratum where one group
        has no positive test. It is added only where the interval is "delta".
    sensitivity : float or mapping, default 1.0
        The chance that a true case tests positive: one number, or a mapping from each group.
    specificity : float or mapping, default 1.0
        The chance that another illness tests negative, given in the same way. In each group,
        sensitivity and specificity must add up to more than 1.
    group : str, optional
        The vaccinated group. Needed only if several could be compared with `reference`.
    reference : str, optional
        The comparison group. By default, the one whose label plainly says so, such as
        "unvaccinated" or "placebo".
    level : float, default 0.95
        The confidence level of the intervals.

    Returns
    -------
    ValidationResult
        A `Result` that also has `cells` (β and the risk in each cell), `bounds` (VE with no
        assumption about testing) and `tipping_points()` (the β that would change a conclusion).

    Raises
    ------
    InputError
        If the table or an argument cannot be used, or it is unclear which groups to compare.

    See Also
    --------
    bayesian_ve : Carry doubt about β into the interval.

    References
    ----------
    Halloran and Longini (2001), for testing at random.

    Scharfstein et al. (2006), for β.

    Zou and Donner (2008), for the joining of limits in "mover".

    Examples
    --------
    Influenza vaccine in Texas in 2000-01, if children were tested at random:

    >>> import vecore
    >>> texas = vecore.sample("texas_2000")
    >>> overall = vecore.validation_ve(texas, overall="crude", interval="delta").table.iloc[-1]
    >>> print(f"{overall.ve:.2f} ({overall.lower:.2f}, {overall.upper:.2f})")
    0.79 (0.52, 0.91)

    And with an expert's best guess at β, which differs for the youngest:

    >>> beta = {"vaccinated": 1.7, "unvaccinated": 3.0}
    >>> beta |= {("1.5-4", "vaccinated"): 1.2, ("1.5-4", "unvaccinated"): 2.0}
    >>> vecore.validation_ve(texas, beta=beta, overall="crude").table["ve"].round(2).tolist()
    [0.88, 0.74, 0.61, 0.73]
    """
    check_choice("overall", overall, (*VALIDATION_METHODS, None))
    check_choice("interval", interval, INTERVALS)
    level = check_level(level)
    counts = tested_counts(table, group, reference, overall is not None)
    accuracy = accuracy_of(sensitivity, specificity, counts.groups)
    betas, notes = fixed_betas(beta, counts, table)
    if interval == "mover" and overall == "mean_ratio":
        if len(counts.strata) > 1:
            interval = "delta"
            notes.append(NO_MOVER_FOR_MEAN_RATIO)
        else:
            overall = "standardized"  # Of one stratum, they are the same.
    adds_half = bool(correction) and interval in ("auto", "delta")
    model = ValidationModel(counts, accuracy, adds_half, overall, level, interval)
    if model.pools and not np.allclose(betas, betas[0], rtol=1e-12, atol=0):
        raise InputError(
            "The pooled method collapses the strata, so it takes one β for each group. "
            "Give the same β in every stratum, or choose another overall method."
        )

    rows, used = _by_stratum(model, betas)
    total, last = (None, used[-1]) if overall is None else _overall(model, betas, rows, used)
    found = result_table(counts, rows, total)
    notes += validation_notes(model, betas, rows, total)
    notes += outside_notes(found)
    return ValidationResult(
        found,
        notes_of(CORRECTED, notes),
        *counts.groups,
        level,
        model,
        betas,
        (*used[: len(found) - 1], last),
        study=summed_cohort_study(counts),
        heading=counts.heading,
    )


def _by_stratum(model: ValidationModel, beta: Array) -> tuple[Estimate, list[str]]:
    """The strata's estimates, and the name of each one's interval."""
    found, cells = model.by_stratum(beta), model.cells
    if model.interval == "mover":
        return found, ["mover"] * len(found.ve)
    small_sample = cells.has_ratio if model.interval == "jeffreys" else cells.beyond_delta
    small_sample = small_sample | (cells.has_ratio & np.isnan(found.lower))
    bounds = jeffreys.by_stratum(cells, beta, model.level, small_sample)
    return (
        ratios.choose(small_sample, jeffreys.around(found.ve, bounds), found),
        np.where(small_sample, "jeffreys", model.row_interval).tolist(),
    )


def _overall(
    model: ValidationModel, beta: Array, rows: Estimate, used: list[str]
) -> tuple[Estimate, str]:
    if not model.pools and model.weighted.sum() == 1:
        only = Estimate(*(values[model.weighted] for values in rows))
        return only, used[int(model.weighted.argmax())]
    found = model.overall(beta)
    misleads = np.isnan(found.lower) or (model.pools and model.parts.beyond_delta[0])
    if model.takes_mover or np.isnan(found.ve) or not (model.interval == "jeffreys" or misleads):
        return found, model.overall_interval
    bounds = jeffreys.overall(
        model.parts, model.beta_of_parts(beta), model.weights, str(model.method), model.level
    )
    return jeffreys.around(found.ve, bounds), "jeffreys"
