"""`over_time_ve`: VE over a season, with bootstrap intervals."""

from collections.abc import Sequence

import pandas as pd

from vecore.base.arrays import Progress
from vecore.base.errors import (
    check_choice,
)
from vecore.stats.over_time.result import OverTimeResult
from vecore.stats.over_time.study import SeasonStudy
from vecore.stats.validation.arguments import PerCell


def over_time_ve(
    table: pd.DataFrame,
    *,
    tests: str = "internal",
    period_length: float | None = None,
    resamples: int = 2000,
    seed: int = 0,
    share: str | Sequence[float] = "season",
    beta: PerCell = 1.0,
    adjust_for_period: bool = False,
    overall: str | None = "standardized",
    group: str | None = None,
    reference: str | None = None,
    level: float = 0.95,
    progress: Progress | None = None,
    interval: str = "auto",
) -> OverTimeResult:
    """Estimate VE over a season, in which people may change group and only some are tested.

    A group's true cases are its cases in each period times a share that comes from the tests,
    which are taken as perfect. VE is one minus the ratio of their rates. Intervals are percentile
    bootstraps: a table from `weekly_table` has its people resampled, and any other its counts,
    which ignores repeat visits and so can be too narrow.

    Parameters
    ----------
    table : pandas.DataFrame
        A row for each `group`, in each `stratum` and `period` if there are any, with `cases` and
        `person_time` or `people`. Tests of those cases are `tested` and `positive`; tests from
        outside the study are `external_tested` and `external_positive`.
    tests : {"internal", "all", "none"}, default "internal"
        The tests that give the share: the study's own, or the external ones too. "none" counts
        every case, for VE against the non-specific outcome.
    period_length : float, optional
        The length of a period in the unit of `person_time`, such as 7 for weeks in days. Each
        estimated true case then loses half a period at risk, apart from positive tests, whose
        `person_time` is taken to have ended already. By default no time is taken off.
    resamples : int, default 2000
        The number of bootstrap resamples, from 100 to 100,000.
    seed : int, default 0
        The seed of the random numbers. The same seed repeats a result.
    share : {"season", "period", "smoothed", "profile"} or sequence of float, default "season"
        The share of positive tests that applies in a period. "season" is one share throughout;
        "period" is that period's own, or the season's if it has no tests; "smoothed" borrows from
        its neighbours and the season. "profile" multiplies the season's share by the published
        curve, which peaks in mid-season; a sequence gives your own multiplier for each period.
    beta : float or mapping, default 1.0
        β: how many times as likely a true case was to be tested as someone with another illness,
        given as in `validation_ve`. It applies to external tests too.
    adjust_for_period : bool, default False
        Whether to weight time at risk by the comparison group's incidence in each period. This
        matters when people were vaccinated while the epidemic rose or fell. A stratum borrows
        from the curve of all strata, unless its own cases clearly depart from that.
    overall : {"standardized", None}, default "standardized"
        "standardized" weights both groups' rates by their combined time in each stratum. None
        leaves Overall out, for subgroups that overlap.
    group : str, optional
        The vaccinated group. By default every other group is compared with `reference`.
    reference : str, optional
        The comparison group. By default, the one whose label plainly says so, such as
        "unvaccinated" or "placebo".
    level : float, default 0.95
        The confidence level of the intervals.
    progress : callable, optional
        A function that is called with the share of the resamples done.
    interval : {"auto", "bootstrap"}, default "auto"
        "auto" is the bootstrap, except in rows where a group has too few cases or positive tests
        for it. Those get an exact conditional interval, and a note names them.

    Returns
    -------
    OverTimeResult
        A `Result` that also has `cells` (time at risk, cases and rates) and `external_p`. If
        several groups are compared, its `table` begins with a column `group`.

    Raises
    ------
    InputError
        If the table or an argument cannot be used, or the table lacks the tests or periods that
        the options need.

    References
    ----------
    Halloran et al. (2007).

    Halloran and Longini (2001), equation 2.

    Examples
    --------
    The nasal vaccine in Texas in 2003-04, at ages 5-9, at 10-18 and overall:

    >>> import vecore
    >>> result = vecore.over_time_ve(vecore.sample("texas_2003"), tests="all", group="LAIV-T")
    >>> result.table["ve"].round(2).tolist()
    [0.6, 0.54, 0.56]
    """
    check_choice("overall", overall, ("standardized", None))
    study = SeasonStudy(table, group, reference, overall is not None)
    method = study.method(tests, share, beta, period_length, adjust_for_period)
    return study.estimate([method], resamples, seed, level, progress, interval)[0]
