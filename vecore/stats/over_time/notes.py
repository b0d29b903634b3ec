"""What a user must be told about VE over a season."""

from collections.abc import Hashable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from vecore.base.arrays import Array, Mask, divide
from vecore.base.notes import Caution, Note, Subject
from vecore.base.wording import count, listing, p_value, quoted_group
from vecore.stats.over_time import bootstrap
from vecore.stats.over_time.bootstrap import JEFFREYS, Resampled
from vecore.stats.over_time.rates import Incidence, SeasonMethod
from vecore.stats.over_time.season import Season, Tallies
from vecore.stats.over_time.timing import testing_change_notes, timing_notes
from vecore.stats.ratios import Estimate
from vecore.stats.strata_notes import table_notes
from vecore.stats.validation.cells import PERFECT, CellRisks
from vecore.stats.validation.notes import feasibility_notes
from vecore.tables.schema import OVERALL

EXTERNAL_AGREEMENT = Subject("external agreement")
_MATERIAL = 0.1
_FEW_TESTS = 3
_THIN = 5  # The sum over strata of 1/tests, beyond which simulated coverage falls short.


class Agreement(NamedTuple):
    chi2: float
    df: int
    p: float | None


def external_agreement(observed: Tallies) -> Agreement:
    """Pearson's χ² of internal against external results, summed over the cells that have both."""
    tested, positive, outside, outside_positive = (values.sum(-1) for values in observed[2:6])
    pooled = divide(positive + outside_positive, tested + outside)
    variance = pooled * (1 - pooled)
    usable = (tested > 0) & (outside > 0) & (variance > 0)
    gap = (divide(positive, tested) - divide(outside_positive, outside))[usable]
    chi2 = float(np.sum(gap**2 / variance[usable] / (1 / tested[usable] + 1 / outside[usable])))
    df = int(usable.sum())
    return Agreement(chi2, df, float(chdtrc(df, chi2)) if df else None)


def agreement_note(observed: Tallies) -> Note:
    chi2, df, p = external_agreement(observed)
    if p is None:
        text = "Internal and external shares cannot be compared: no cell has enough of both."
        return Note(text, EXTERNAL_AGREEMENT)
    share = f"in their share of positives (χ² {chi2:.1f} on {df} df, {p_value(p)})."
    if p < 0.05:
        advice = (
            "They may come from different populations: prefer the estimate from internal tests."
        )
        return Caution(f"Internal and external tests differ {share} {advice}", EXTERNAL_AGREEMENT)
    return Note(f"Internal and external tests do not differ clearly {share}", EXTERNAL_AGREEMENT)


def group_notes(
    season: Season, method: SeasonMethod, place: int, rows: Estimate, total: Estimate | None
) -> Iterator[str]:
    """Notes on one group against the reference. `rows` are the strata, then Overall."""
    pair, sides = season.pair(place, method.reference), [place, method.reference]
    name, covered = pair.names[0], bootstrap.covered(season.observed, method)[place]
    for note in table_notes(pair, with_overall=total is not None):
        yield note.prefixed(f"For {name}") if len(season.groups) > 2 else note
    if (untested := pair.comparable & ~covered).any():
        tested = method.tests_used(season.observed)[0][:, sides].sum(axis=-1)
        yield Caution(
            f"No estimate for {name} in {pair.name_strata(untested)}: there are cases but no "
            f"tests in {pair.name_cells(untested[:, None] & (tested == 0) & (pair.cases > 0))}."
            + (" Overall covers the other strata only." if covered.any() and total else ""),
            pair.subject("untested", untested),
        )
    if (empty := covered & np.isnan(rows.ve[:-1])).any():
        yield Note(
            f"No estimate for {name} in {pair.name_strata(empty)}: neither group has disease.",
            pair.subject("no estimate", empty),
        )
    if (infinite := np.isneginf(rows.ve[:-1])).any():
        yield Caution(
            f"The comparison group has no disease in {pair.name_strata(infinite)}, so VE for "
            f"{name} there is minus infinity, and only its upper limit says anything.",
            pair.subject("minus infinity", infinite),
        )
    if (outside := (rows.ve < rows.lower - 1e-9) | (rows.ve > rows.upper + 1e-9)).any():
        yield Caution(
            f"An estimate for {name} lies outside its interval: the tests are too few.",
            pair.subject("outside", outside[:-1]),
        )
    if method.tests != "none":
        cells = CellRisks.of(pair, PERFECT, correction=False)
        yield from feasibility_notes(cells, method.beta[:, sides], covered)
        tests = method.tests_used(season.observed)[0][:, sides].sum(axis=-1)[covered]
        sampled = (tests > 0) & (tests < pair.cases[covered])
        if total and (np.where(sampled, divide(1.0, tests), 0).sum(axis=0) > _THIN).any():
            yield Caution(
                f"For {name}, {covered.sum():,} strata have a median of {count(np.median(tests))} "
                "tests a cell. The interval for Overall is too narrow with so many small samples. "
                "Merge strata that are alike.",
                Subject("thinly tested", (OVERALL,), (place,)),
            )
    if len(season.periods) > 1:
        yield from timing_notes(season, method, place, rows.ve, total is not None)
        yield from testing_change_notes(season, method, place, rows.ve, total is not None)


def method_notes(
    season: Season, method: SeasonMethod, found: Incidence, places: list[int]
) -> Iterator[str]:
    observed, periods = season.observed, np.array(season.periods)
    if len(periods) > 1 and not season.rates:
        yield (
            Note(
                'Each row\'s "people" is taken as the number at risk when its period began, so VE '
                "compares rates for a period at risk, and not risks over the season.",
                Subject("people at risk"),
            )
        )
    if method.adjust_for_period:
        yield Note(
            "Time at risk is weighted by the comparison group's incidence in each period.",
            Subject("adjusted"),
        )
        unmatched = observed.size[:, places].any(axis=(0, 1))
        if (unmatched := unmatched & ~observed.size[:, method.reference].any(axis=0)).any():
            yield Caution(
                "Nobody in the comparison group was at risk in period "
                f"{listing(periods[unmatched])}"
                ", which was given average incidence. End the season before that.",
                Subject("unmatched periods"),
            )
    if method.tests == "none":
        return
    if method.tests == "all":
        yield agreement_note(observed)
    yield from _share_notes(season, method, places)
    if method.period_length:
        yield (
            Note(
                "True cases are no longer at risk, so half a period was taken off the time at "
                f"risk for each{' that no test confirmed' if season.rates else ''}. A period "
                f"lasts {count(method.period_length)} units of time, such as days.",
                Subject("half period"),
            )
        )
        full = observed.size.sum(axis=-1) * method.unit
        if season.rates and (found.time < (1 - _MATERIAL) * full)[:, places].any():
            yield Caution(
                "The half-period loss takes over a tenth of a group's time at risk. Check that "
                "the length of a period is in the unit of person_time.",
                Subject("period length"),
            )


def _share_notes(season: Season, method: SeasonMethod, places: list[int]) -> Iterator[str]:
    tested, positive = method.tests_used(season.observed)
    used = np.isin(np.arange(len(season.groups)), places)[:, None] & (season.observed.cases > 0)
    if method.share == "period":
        if (gaps := used & (tested == 0) & tested.any(axis=-1, keepdims=True)).any():
            periods = listing(np.array(season.periods)[gaps.any(axis=(0, 1))])
            yield (
                Note(
                    f"There were cases but no tests in period {periods} for "
                    f"{_cells(season, gaps)}. The season's share was used there.",
                    _subject(season, "untested periods", gaps),
                )
            )
        if used.any() and np.median(tested[used]) < _FEW_TESTS:
            yield Caution(
                "Most periods have under three tests in a cell, so their own shares are erratic. "
                "Prefer the smoothed share, or one for the season.",
                Subject("erratic shares"),
            )
        as_a_whole = replace(method, share="season").feasible(season.observed)
        if (moved := used & (method.feasible(season.observed) != as_a_whole)).any():
            yield Note(
                f"The counts limited β further in some periods of {_cells(season, moved)}.",
                _subject(season, "infeasible periods", moved),
            )
    elif method.share != "season" and season.periods != _counted(len(season.periods)):
        yield Note(
            f"The periods were taken in the order {listing(season.periods, most=12)}.",
            Subject("order of periods"),
        )
    whole = divide(positive.sum(axis=-1, keepdims=True), tested.sum(axis=-1, keepdims=True))
    if method.share == "profile" and (capped := used & (whole * method.profile > 1)).any():
        yield Note(
            f"The profile would put a share above 1 in {_cells(season, capped)}; 1 was used.",
            _subject(season, "capped", capped),
        )


def _counted(periods: int) -> tuple[str, ...]:
    return tuple(str(number + 1) for number in range(periods))


def resampling_notes(
    season: Season,
    method: SeasonMethod,
    drawn: Resampled,
    places: list[int],
    ve: Array,
    people: bool,
) -> Iterator[str]:
    """`ve` is NaN in the rows whose interval is not the bootstrap's."""
    if np.isnan(ve[places]).all():
        return
    resamples = len(drawn.ratios)
    undefined = np.where(np.isnan(ve), 0, np.isnan(drawn.ratios).sum(axis=0))[places]
    what = "people" if people else "the counts, which takes each case as independent"
    yield Note(
        f"Intervals are percentiles of {resamples:,} bootstrap resamples of {what}.",
        Subject("resampling"),
    )
    if undefined.any():
        names = [*season.strata, OVERALL]
        rows = listing(
            f"{undefined[place, row]:,} for {season.names[places[place]]}"
            + (f" ({names[row]})" if season.stratified else "")
            for place, row in np.argwhere(undefined[:, : None if season.stratified else 1])
        )
        note = (
            f"Resamples with no disease in either group are undefined, and were left out: {rows}."
        )
        kind = Caution if undefined.max() > _MATERIAL * resamples else Note
        yield kind(note, _subject(season, "undefined", undefined.T[:-1] > 0, undefined.tobytes()))
    resampled = np.isin(np.arange(len(season.groups)), places) & ~np.isnan(ve[:, :-1]).T
    used = resampled | (np.arange(len(season.groups)) == method.reference) & resampled.any(
        axis=1, keepdims=True
    )
    if (none := used & bootstrap.without_cases(season.observed, method)).any():
        yield Note(
            f"No cases in {_cells(season, none)}, so the intervals allow for unseen ones.",
            _subject(season, "no cases", none),
        )
    if method.tests != "none":
        yield from _jeffreys_notes(season, method, drawn, used, not np.isnan(ve[places, -1]).all())


def exact_notes(
    season: Season, exact: Mask, places: list[int], with_overall: bool
) -> Iterator[str]:
    names = [*season.strata, OVERALL]
    shown = exact[places] & np.append(
        np.full(len(season.strata), season.stratified or not with_overall), with_overall
    )
    if shown.any():
        rows = listing(
            season.names[places[place]] + (f" ({names[row]})" if season.stratified else "")
            for place, row in np.argwhere(shown)
        )
        yield Note(
            f"For {rows}, the counts are too few, or too even, for the bootstrap. The interval "
            "there is the exact conditional one, which takes each case as independent.",
            Subject("exact", (), (shown.tobytes(),)),
        )


def _jeffreys_notes(
    season: Season, method: SeasonMethod, drawn: Resampled, used: Mask, with_overall: bool
) -> Iterator[str]:
    flat = used & bootstrap.one_sided(season.observed, method)
    if flat.any():
        yield (
            Note(
                f"Every test gave the same result in {_cells(season, flat)}. The intervals still "
                "let that share vary, by Jeffreys' method.",
                _subject(season, "tests alike", flat),
            )
        )
    if (lost := used & ~flat & (drawn.without_tests > 0)).any():
        yield (
            Note(
                f"In up to {drawn.without_tests[lost].max():,} of the resamples, no test fell in "
                f"{_cells(season, lost)}. The share then came from the observed tests.",
                _subject(season, "tests lost", lost, drawn.without_tests[lost].max()),
            )
        )
    if not with_overall:
        return
    tested, positive = (values.sum(axis=-1) for values in method.tests_used(season.observed))
    cases, share = season.observed.cases.sum(axis=-1), np.nan_to_num(divide(positive, tested))
    shift = (flat * cases * ((positive + JEFFREYS) / (tested + 2 * JEFFREYS) - share)).sum(axis=0)
    # A shift matters above a tenth of the group's true cases, or half their standard error.
    allowed = np.minimum(_MATERIAL, divide(0.5, positive.sum(axis=0) ** 0.5))
    if (sparse := (flat.sum(axis=0) > 1) & (abs(shift) > allowed * (cases * share).sum(0))).any():
        yield Caution(
            f"The strata are sparse: in several, every test gave the same result in the "
            f"{listing(np.array(season.names)[sparse])} group. The allowances for that add up, "
            "and the interval for Overall may miss the truth. Use the automatic interval.",
            Subject("sparse", (OVERALL,), tuple(sparse)),
        )


def _cells(season: Season, chosen: Mask) -> str:
    """The cells that are chosen, in any period."""
    return listing(
        f"{season.strata[row]} ({season.names[place]})"
        if season.stratified
        else f"the {quoted_group(season.names[place])} group"
        for row, place in np.argwhere(chosen.reshape(*chosen.shape[:2], -1).any(axis=-1))
    )


def _subject(season: Season, topic: str, chosen: Mask, *figures: Hashable) -> Subject:
    rows = np.array(season.strata)[chosen.reshape(len(chosen), -1).any(axis=-1)]
    return Subject(topic, tuple(rows.tolist()), (chosen.tobytes(), *figures))
