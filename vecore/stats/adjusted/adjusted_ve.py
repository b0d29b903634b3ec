"""VE adjusted by regression, from a row for each person."""

from collections.abc import Callable, Mapping, Sequence

import pandas as pd

from vecore.base.errors import check_choice, check_level, check_whole
from vecore.base.progress import listening
from vecore.people.preparation import LONGEST_LAG, USUAL_LAG
from vecore.stats.adjusted.arguments import checked_heading, model_fields
from vecore.stats.adjusted.fitting import fitted_result, with_figures_in_notes
from vecore.stats.adjusted.result import AdjustedResult
from vecore.stats.adjusted.specification import (
    ADJUSTABLE_DESIGNS,
    DF_LIMITS,
    OMIT,
    USUAL_IMPUTATIONS,
    USUAL_MIN_CASES,
    Specification,
)
from vecore.stats.bias.biases import Biases, checked_accuracy, with_confounder
from vecore.stats.validation.arguments import PerCell
from vecore.tables.schema import COHORT


def adjusted_ve(
    records: pd.DataFrame,
    *,
    design: str,
    adjust: Sequence[str] | Mapping[str, str] = (),
    by: str | None = None,
    beta: PerCell = 1.0,
    group: str | None = None,
    reference: str | None = None,
    level: float = 0.95,
    missing: str = OMIT,
    bands: Mapping[str, Sequence[float]] | None = None,
    person_time: str | None = "person_time",
    strata: Sequence[str] | None = None,
    vaccinated_on: str | None = None,
    onset: str | None = None,
    lag_days: int = USUAL_LAG,
    waning_bands: Sequence[float] = (),
    day_first: bool | None = None,
    cluster: str | None = None,
    pool_over: str | None = None,
    min_cases: int = USUAL_MIN_CASES,
    imputations: int = USUAL_IMPUTATIONS,
    seed: int = 0,
    curve_df: int | None = None,
    curve_by_site: bool | None = None,
    progress: Callable[[float], object] | None = None,
    sensitivity: PerCell = 1.0,
    specificity: PerCell = 1.0,
    record_sensitivity: PerCell = 1.0,
    record_specificity: PerCell = 1.0,
    confounder_share: Mapping[str, float] | None = None,
    confounder_ratio: float = 1.0,
) -> AdjustedResult:
    """Estimate VE by regression, from a row for each person.

    Intervals are Wald's. A logistic model with fewer than 5 events for each coefficient takes
    Firth's penalty and profile intervals. So does any ratio that would be 0 or infinite. A note
    says so.

    Parameters
    ----------
    records : pandas.DataFrame
        A row for each person, with `group` and the outcome. Other columns are covariates.
        `read_table` with ``tally=False`` makes it from a file.
    design : {"test_negative", "case_control", "matched", "cohort"}
        The first two need `case` (0 or 1), and use logistic regression. "matched" needs `case`
        and `set`, and uses conditional logistic regression. "cohort" needs `ill` (0 or 1, or a
        count of episodes), and uses Poisson regression with the sandwich variance. If only some of
        its ill were tested, it has `result` (positive, negative or empty): the tests then stand
        for the ill of their own group and stratum.
    adjust : sequence or mapping, default ()
        The columns to adjust for; or a mapping from each to "factor", "trend", "smooth" (a
        natural cubic spline with knots at the tertiles) or "flexible" (one whose form is chosen by
        AIC). In a sequence, labels are factors, and numbers are trends unless the heading shows
        them to be codes, as "site" or "month" does. A date of illness is flexible; or across
        seasons a factor, with a level for each month.
    by : str, optional
        The column whose values are the subgroups. Overall is then adjusted for it too.
    beta : float or mapping, default 1.0
        How many times likelier a true case was to be tested than another illness, by group. A
        cohort with `result` also takes ``(stratum, group)``; elsewhere only ratios of β count.
    group : str, optional
        The vaccinated group to show. By default all are, each against the same comparison group.
    reference : str, optional
        The comparison group, where the labels do not make it plain.
    level : float, default 0.95
        The confidence level.
    missing : {"omit", "category", "impute"}, default "omit"
        Whether people with an empty or "unknown" covariate are left out, form a category of a
        factor, or have it imputed. The outcome, the group, calendar time and the columns of `by`
        and `pool_over` are never imputed. A note counts them.
    bands : mapping, optional
        Where the bands of a column of numbers start, for a factor or `by`: ``{"age": [18, 65]}``.
    person_time : str or None, default "person_time"
        A cohort's column of time at risk. With it VE comes from rates, and without from risks.
    strata : sequence of str, optional
        In a cohort with `result`, the columns within whose values testing was at random, apart
        from β. By default that is `stratum`, if there is one.
    vaccinated_on, onset : str, optional
        The columns with those two dates, for VE by time since vaccination. People vaccinated after
        onset then count as the comparison group. Not for a cohort.
    lag_days : int, default 14
        With dates, people vaccinated fewer than this many days before onset are left out.
    waning_bands : sequence of float, default ()
        The days since vaccination at which later bands start. By default they suit the data.
    day_first : bool, optional
        How to read a date such as 03/04/2024, where the others do not show it.
    cluster : str, optional
        The column within whose values people are not independent. The interval then comes from
        leaving out each cluster in turn.
    pool_over : str, optional
        The column of sites, which are then fitted alone and pooled by random effects.
    min_cases : int, default 10
        With `pool_over`, a site with fewer cases, or fewer controls, is named and left out.
    imputations : int, default 20
        How many imputations are made.
    seed : int, default 0
        The seed of their random numbers.
    curve_df : int, optional
        The degrees of freedom of a flexible term. By default the best of 3, 5, 8 and 12.
    curve_by_site : bool, optional
        Whether each site has its own flexible curve. By default, whichever is better.
    progress : callable, optional
        Called with the share that is done of each long step.
    sensitivity, specificity : float or mapping, default 1.0
        The test's accuracy in a test-negative study, perhaps by group.
    record_sensitivity, record_specificity : float or mapping, default 1.0
        The vaccination record's accuracy, perhaps for "cases" and "controls". For a test-negative
        or case-control study of two groups.
    confounder_share : mapping, optional
        By group, the share who have a confounder that was not measured.
    confounder_ratio : float, default 1.0
        How many times it multiplies the risk of the disease.

    Returns
    -------
    Result
        Its `table` has the levels of `by` or `pool_over`, and then "Overall"; with several groups,
        their rows follow each other, under a first column `group`. It also has:

        - `terms`: each term's kind.
        - `steps`: VE among the same people, crude and as each term is added.
        - `left_out`: each reason, how many it left out, and how many remain.
        - `characteristics`: the people analysed, by outcome and by group, as text.
        - `interaction_p`: the test of equal VE in the subgroups; NaN if fewer than two have one.
        - `waning`, `waning_curve`, `waning_p`: VE in bands of days since vaccination, as a curve,
          and the test of a flat curve. Without dates they are None, None and NaN.
        - `calendar`: by site and week, the share who were cases, `observed` and `fitted`; or None.
        - `missing`, `complete_cases`: who lacks what; and Overall without imputation, or None.
        - `heterogeneity`: with `pool_over`, and one group.
        - `e_values`, as for `case_control_ve`, and `tipping_points(threshold=0.0)`.

    Raises
    ------
    InputError
        If a column is missing, the outcome has one value, a term follows from others or is an
        id, or the model does not converge.

    References
    ----------
    Halloran, Longini and Struchiner (2010), section 8.2.3. Firth (1993). Barnard and Rubin (1999).

    Examples
    --------
    >>> import vecore
    >>> records = vecore.sample("simulated_test_negative")
    >>> terms = {"age": "smooth", "site": "factor", "onset": "smooth"}
    >>> result = vecore.adjusted_ve(records, design="test_negative", adjust=terms, by="site")
    >>> result.table["stratum"].tolist()
    ['east', 'north', 'south', 'Overall']
    """
    shared = model_fields(records, locals())
    check_choice("design", design, ADJUSTABLE_DESIGNS)
    is_default = person_time == "person_time"
    if is_default and (design != COHORT or person_time not in records):
        person_time = None
    wanted = Specification(
        **shared,
        person_time=checked_heading("person_time", person_time),
        vaccinated_on=checked_heading("vaccinated_on", vaccinated_on),
        onset=checked_heading("onset", onset),
        lag_days=check_whole("lag_days", lag_days, 0, LONGEST_LAG),
        pool_over=checked_heading("pool_over", pool_over),
        min_cases=check_whole("min_cases", min_cases, 0, 10**6),
        curve_df=None if curve_df is None else check_whole("curve_df", curve_df, *DF_LIMITS),
    )

    def biases(groups: tuple[str, str]) -> Biases:
        errors = (sensitivity, specificity), (record_sensitivity, record_specificity)
        found = checked_accuracy(groups, *errors)
        return with_confounder(found, groups, confounder_share, confounder_ratio)

    with listening(progress):
        result = fitted_result(records, design, wanted, beta, group, check_level(level), biases)
    return with_figures_in_notes(result)
