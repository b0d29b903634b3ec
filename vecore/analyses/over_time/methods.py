"""The methods paragraph for VE over a season."""

from collections.abc import Sequence

from vecore.analyses.over_time.choices import SeasonChoices
from vecore.base.wording import count, number, plural, quoted_group, round_percent
from vecore.display.phrases import joined, moved_betas, selection_sentence
from vecore.people.line_list.weekly import Weekly
from vecore.stats.over_time.result import OverTimeResult
from vecore.stats.over_time.study import SeasonStudy
from vecore.stats.validation.cells import PERFECT, CellRisks

_SHARES = {
    "season": "the share of positive tests over the season",
    "period": "the share of positive tests in that period, or the season's where it had no test",
    "smoothed": "the share of positive tests, smoothed over neighbouring periods",
    "profile": "the season's share of positive tests times a profile",
}


def season_methods(
    study: SeasonStudy,
    results: Sequence[OverTimeResult],
    choices: SeasonChoices,
    weekly: Weekly | None,
) -> str:
    """`results` are the non-specific one, then any from tests."""
    season, main = study.season, results[:2][-1]
    method, tested = main.method, main.method.tests != "none"
    counts_time = season.counts_time(method.period_length)
    profile = f" ({', '.join(map(number, method.profile))})" if method.share == "profile" else ""
    pairs = [(x, method.beta[:, [place, study.reference]]) for place, x in study.pairs.items()]
    return joined(
        "VE over the season was estimated as one minus the ratio of each group's "
        f"{'rate' if counts_time else 'risk'} to that of the "
        f"{quoted_group(main.name(main.reference))} group (Halloran et al. 2007).",
        weekly
        and f"Days at risk were counted by week from {weekly.start} to {weekly.end}. People "
        f"changed group {plural(weekly.lag_days, 'day')} after vaccination, their visits in "
        "one week made one case, and a positive test ended their time at risk.",
        tested
        and "True cases were estimated as each period's cases times "
        f"{_SHARES[method.share]}{profile} (Halloran and Longini 2001).",
        results[-1].method.tests == "all"
        and "A further estimate adds external tests to that share.",
        tested
        and selection_sentence(choices.betas_in(season.strata, season.groups), season.heading),
        *(moved_betas(CellRisks.of(pair, PERFECT, False), beta) for pair, beta in pairs if tested),
        tested
        and method.share == "period"
        and (method.beta != 1).any()
        and "β was kept feasible in each period too.",
        tested
        and method.period_length
        and "Each estimated true case that was still counted lost half a period of "
        f"{count(method.period_length)} at risk.",
        method.adjust_for_period
        and "Time at risk was weighted by the comparison group's incidence in each period.",
        len(season.strata) > 1
        and study.with_overall
        and "The overall estimate weights both groups by their combined time in each stratum.",
        f"The {round_percent(main.level)} intervals are percentiles of {choices.resamples:,} "
        f"bootstrap resamples of {'people' if weekly else 'the counts'}, with seed {choices.seed}.",
        any(each.has_exact_rows for each in results)
        and "Where a group had too few cases or tests for that, the interval is the exact "
        "conditional one for the Poisson counts that would be as precise (Fay and Feuer 1997).",
    )
