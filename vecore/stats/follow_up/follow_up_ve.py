"""VE of a cohort that is followed from its dates."""

from collections.abc import Callable, Mapping, Sequence
from typing import cast

import pandas as pd

from vecore.base.arrays import as_list
from vecore.base.errors import check_level, check_whole
from vecore.base.progress import listening
from vecore.people.line_list.weekly import DayLike
from vecore.people.preparation import LONGEST_LAG, USUAL_LAG, FollowUpDates
from vecore.stats.adjusted.arguments import checked_heading, model_fields
from vecore.stats.adjusted.fitting import with_figures_in_notes
from vecore.stats.adjusted.specification import OMIT, USUAL_IMPUTATIONS
from vecore.stats.bias.biases import Biases, with_confounder
from vecore.stats.follow_up.result import FollowUpResult, fitted_follow_up
from vecore.stats.follow_up.specification import FollowUpSpecification
from vecore.stats.validation.arguments import PerCell
from vecore.tables.checks import as_label
from vecore.tables.schema import FOLLOW_UP


def follow_up_ve(
    records: pd.DataFrame,
    *,
    adjust: Sequence[str] | Mapping[str, str] = (),
    by: str | None = None,
    lag_days: int = USUAL_LAG,
    waning_bands: Sequence[float] = (),
    periods: Sequence[DayLike | int] = (),
    entered_on: str | None = "entered_on",
    event_on: str | None = "event_on",
    vaccinated_on: str | Sequence[str] = "vaccinated_on",
    left_on: str | Sequence[str] | None = "left_on",
    days_followed: str | None = None,
    product: str | Sequence[str] | None = None,
    start: DayLike | int | None = None,
    end: DayLike | int | None = None,
    day_first: bool | None = None,
    group: str | None = None,
    reference: str | None = None,
    level: float = 0.95,
    bands: Mapping[str, Sequence[float]] | None = None,
    cluster: str | None = None,
    missing: str = OMIT,
    imputations: int = USUAL_IMPUTATIONS,
    seed: int = 0,
    curve_by_site: bool | None = None,
    beta: PerCell = 1.0,
    strata: Sequence[str] | None = None,
    confounder_share: Mapping[str, float] | None = None,
    confounder_ratio: float = 1.0,
    progress: Callable[[float], object] | None = None,
) -> FollowUpResult:
    """Estimate VE by a Cox model in calendar time, in which status changes with each dose.

    A person is at risk from their entry to the earlier of their exit and their event, both days
    included. They are unvaccinated until their dose, and not counted for `lag_days` from it. Ties
    follow Efron's rule. Intervals are as in `adjusted_ve`.

    Parameters
    ----------
    records : pandas.DataFrame
        A row for each person. Times are dates, or days since one start; an empty one is no event,
        or no dose. Three columns are optional. `ill` (0 or 1) says who had the event, and the time
        of anyone else's is then their exit. `group` is a trial's arm, or the product. `result`
        is the test of the illness (positive, negative or empty). Other columns are covariates.
    adjust : sequence or mapping, default ()
        The columns to adjust for, as in `adjusted_ve`.
    by : str, optional
        The column whose values are the subgroups.
    lag_days : int, default 14
        The days from each dose until it counts. With 14, days 0 to 13 are left out.
    waning_bands : sequence of float, default ()
        The days since the dose at which later bands start. By default they suit the data.
    periods : sequence, default ()
        The days on which later calendar periods start. By default they have about as many events.
    entered_on : str or None, default "entered_on"
        The column of the first day at risk.
    event_on : str or None, default "event_on"
        The column of the event's day.
    vaccinated_on : str or list of str, default "vaccinated_on"
        The column of each dose, in order.
    left_on : str, list of str or None, default "left_on"
        The last day of follow-up. Of several columns, the earliest counts.
    days_followed : str, optional
        A column that gives the exit as the number of days followed.
    product : str or list of str, optional
        The column of the product: one for each dose, or one for all.
    start, end : date or int, optional
        The study's first and last day. They are needed where people have no entry, or no exit.
    day_first : bool, optional
        How to read a date such as 03/04/2024, where the others do not show it.
    group : str, optional
        The vaccinated group to show, such as "2 doses". By default all are.
    reference : str, optional
        The comparison group, if not the unvaccinated. Time with fewer doses is then not counted.
    level : float, default 0.95
        The confidence level.
    bands : mapping, optional
        Where the bands of a column of numbers start, for a factor or `by`.
    cluster : str, optional
        The column within whose values people are not independent.
    missing : {"omit", "category", "impute"}, default "omit"
        What is done about a missing covariate, as in `adjusted_ve`.
    imputations : int, default 20
        How many imputations are made.
    seed : int, default 0
        The seed of their random numbers.
    curve_by_site : bool, optional
        Whether each site among the terms has its own baseline. By default, if their seasons differ.
    beta : float or mapping, default 1.0
        How many times likelier a true case was to be tested than another illness, by group.
    strata : sequence of str, optional
        With `result`, the columns within whose values testing was at random, apart from β.
    confounder_share : mapping, optional
        By group, the share who have a confounder that was not measured.
    confounder_ratio : float, default 1.0
        How many times it multiplies the risk of the disease.
    progress : callable, optional
        Called with the share that is done of each long step.

    Returns
    -------
    Result
        As from `adjusted_ve`, with `waning`, `waning_curve` and `waning_p`. It also has:

        - `rates`: each group's people, cases, days at risk, and cases in 1,000 person-years.
        - `by_period`: VE in calendar periods; None if the events are too few for two.
        - `by_dose`: each group `against` the dose before it; None with one dose.
        - `negative_control`: VE in the days just after the dose, with no bias taken off; or None.
        - `incidence`: by `day`, the cumulative incidence under each status, and those `at_risk`.
        - `roll_out`: by week, each group's `cases`, and its `share` of the time at risk.

    Raises
    ------
    InputError
        If a column is missing, `start` or `end` is needed, or no day with an event has both
        vaccinated people and the comparison group at risk.

    References
    ----------
    Cox (1972). Efron (1977). Halloran et al. (2007).

    Examples
    --------
    >>> import vecore
    >>> records = vecore.sample("simulated_cohort")
    >>> result = vecore.follow_up_ve(records, adjust=["age", "site"], waning_bands=[90, 180])
    >>> result.waning["days"].tolist()
    ['14-89', '90-179', '180+']
    """
    shared = model_fields(records, locals())

    def named(keyword: str, given: object) -> tuple[str, ...]:
        """A column of the keyword's own name may be absent."""
        if given is None or (
            given == keyword and keyword not in records and keyword != "vaccinated_on"
        ):
            return ()
        return tuple(str(checked_heading(keyword, each)) for each in as_list(given))

    entry, event, length = (
        next(iter(named(keyword, checked_heading(keyword, given))), None)
        for keyword, given in (
            ("entered_on", entered_on),
            ("event_on", event_on),
            ("days_followed", days_followed),
        )
    )
    dates = FollowUpDates(
        named("vaccinated_on", vaccinated_on),
        event,
        entry,
        named("left_on", left_on),
        length,
        named("product", product),
        None if start is None else as_label(start),
        None if end is None else as_label(end),
        check_whole("lag_days", lag_days, 0, LONGEST_LAG),
    )
    starts = tuple(map(as_label, as_list(periods)))
    wanted = FollowUpSpecification(**shared, periods=starts, dates=dates)

    def biases(groups: tuple[str, str]) -> Biases:
        return with_confounder(Biases(), groups, confounder_share, confounder_ratio)

    with listening(progress):
        result = fitted_follow_up(
            records, FOLLOW_UP, wanted, beta, group, check_level(level), biases
        )
    return cast("FollowUpResult", with_figures_in_notes(result))
