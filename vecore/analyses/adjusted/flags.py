"""The flags that ask for adjusted VE, as its choices."""

import argparse
from dataclasses import replace
from typing import Any

from vecore.analyses.adjusted.choices import PEOPLE_SLOT, AdjustedChoices
from vecore.analyses.analysis import Analysis
from vecore.analyses.flags import Request
from vecore.base.errors import InputError, check_whole
from vecore.base.wording import listing, quoted
from vecore.people.bands import starts_in
from vecore.people.columns import FACTOR, TERM_KINDS
from vecore.stats.adjusted.specification import (
    DF_LIMITS,
    IMPUTATION_LIMITS,
    IMPUTE,
    MISSING_RULES,
    MOST_SEED,
    OMIT,
    USUAL_IMPUTATIONS,
    USUAL_MIN_CASES,
    ModelChoices,
)

_NUMBERS = {  # Each with its limits and its help.
    "imputations": (*IMPUTATION_LIMITS, f"how many; default: {USUAL_IMPUTATIONS}"),
    "seed": (0, MOST_SEED, "of the imputations; default: 0"),
    "min_cases": (0, 10**6, f"the fewest in a site, for --pool-over; default: {USUAL_MIN_CASES}"),
    "curve_df": (*DF_LIMITS, "of a flexible curve; default: the best by AIC"),
}
FLAGS: tuple[str, ...] = (
    "adjust",
    "by",
    "tested_within",
    "missing",
    "waning_bands",
    "periods",
    "pool_over",
    "curve_by_site",
)
FLAGS += (*_NUMBERS, "alternatives")


def add(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("adjusted VE, from a row for each person").add_argument
    about = f"a column to adjust for; KIND is {listing(TERM_KINDS, 'or')}; may be repeated"
    add("--adjust", metavar="COLUMN[=KIND]", action="append", help=about)
    add("--by", metavar="COLUMN", help="VE in the subgroups of this column; see also --bands")
    about = "in a cohort with some tested, a column that decided who was; may be repeated"
    add("--tested-within", metavar="COLUMN", action="append", help=about)
    add("--waning-bands", metavar="STARTS", help="days since vaccination, such as 60,120")
    add("--periods", metavar="DAYS", help="in follow-up, where calendar periods start: 2024-01-15")
    add("--missing", choices=MISSING_RULES, help=f"missing covariates; default: {OMIT}")
    add("--pool-over", metavar="COLUMN", help="two stages: fit each site alone, then pool them")
    for name, (_, _, about) in _NUMBERS.items():
        add(f"--{name.replace('_', '-')}", metavar="N", type=int, help=about)
    about = "a flexible curve for each site; default: if AIC prefers it"
    add("--curve-by-site", action=argparse.BooleanOptionalAction, help=about)
    about = "fit again under the usual other choices, and without each site"
    add("--alternatives", action="store_const", const=True, help=about)


def asks_to_adjust(options: argparse.Namespace) -> bool:
    """Dates ask for it too, unless another analysis is named."""
    has_dates = any(
        getattr(options, x) is not None
        for x in ("vaccinated_on", "onset", "lag_days", "day_first", "cluster")
    )
    is_wanted = not options.section or "adjusted" in options.section
    return (has_dates and is_wanted) or any(getattr(options, each) is not None for each in FLAGS)


def apply(start: Analysis, request: Request) -> list[Analysis]:
    """With none of these flags, the model is the one that the page would propose."""
    (options, group, reference, betas), data = request, start.table(PEOPLE_SLOT)
    if options.overall or options.interval or options.adjust_for_period is not None:
        raise InputError("Adjusted VE takes no --overall, --interval or --adjust-for-period.")
    model = start.of(AdjustedChoices).model
    if asks_to_adjust(options):
        assert data.persons is not None
        assert data.recipe is not None
        is_followed = data.preparation.follow_up is not None
        if options.waning_bands and not (options.vaccinated_on or is_followed):
            raise InputError("--waning-bands needs --vaccinated-on and --onset.")
        if options.periods and not is_followed:
            raise InputError("--periods needs --design follow-up.")
        if options.pool_over and is_followed:
            raise InputError("Follow-up has no two stages. Use --curve-by-site, or --by.")
        model = _model(options, data.persons.covariates, model.person_time)
        factors = {model.by, *(x for x, kind in model.adjust.items() if kind in (None, FACTOR))}
        named = {heading.casefold() for heading, _ in options.bands}
        bands = {
            x: starts
            for x, starts in data.recipe.bands.items()
            if x.casefold() in named and x in factors and (x == model.by or model.adjust[x])
        }
        model = replace(model, bands=bands)
    # A β that is the same in all of a group's strata is that group's.
    by_group = {x: {betas.get((s, x), 1.0) for s in data.strata} for x in data.groups}
    whole: dict[object, float] = {x: min(y) for x, y in by_group.items() if len(y) == 1}
    given = whole | {cell: beta for cell, beta in betas.items() if cell[1] not in whole}
    given = {key: beta for key, beta in given.items() if beta != 1}
    model = replace(model, reference=reference)
    return [start.using(AdjustedChoices(model, group, given, bool(options.alternatives)))]


def _model(options: argparse.Namespace, columns: list[str], time: str | None) -> ModelChoices:
    def column(flag: str, name: str | None) -> str | None:
        if name is None or name in columns:
            return name
        if (
            len(found := [x for x in columns if x.casefold().split() == name.casefold().split()])
            == 1
        ):
            return found[0]
        raise InputError(
            f"{flag} {quoted(name)} is none of the list's covariates, which are "
            f"{listing(map(quoted, columns), most=30) or 'none'}."
        )

    terms: dict[str, str | None] = {}
    for given in options.adjust or ():
        name, _, kind = given.rpartition("=")
        has_kind = given not in columns and kind in TERM_KINDS and name
        terms[str(column("--adjust", name if has_kind else given))] = kind if has_kind else None
    if options.min_cases is not None and not options.pool_over:
        raise InputError("--min-cases needs --pool-over.")
    if (options.seed, options.imputations) != (None, None) and options.missing != IMPUTE:
        raise InputError(f"--seed and --imputations need --missing {IMPUTE}.")
    numbers: dict[str, Any] = {
        name: check_whole(f"--{name.replace('_', '-')}", value, least, most)
        for name, (least, most, _) in _NUMBERS.items()
        if (value := getattr(options, name)) is not None
    }
    return ModelChoices(
        terms,
        column("--by", options.by),
        missing=options.missing or OMIT,
        person_time=time,
        strata=tuple(str(column("--tested-within", x)) for x in options.tested_within or ())
        or None,
        waning_bands=starts_in(options.waning_bands) if options.waning_bands else (),
        periods=tuple((options.periods or "").replace(",", " ").split()),
        pool_over=column("--pool-over", options.pool_over),
        curve_by_site=options.curve_by_site,
        **numbers,
    )
