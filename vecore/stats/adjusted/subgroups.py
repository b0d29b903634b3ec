"""VE within each level of a factor, from one model whose other terms are shared."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from vecore.base.arrays import Array, Index
from vecore.base.wording import listing, plural, quoted
from vecore.stats.adjusted.cautions import penalty_note
from vecore.stats.adjusted.fit import SEPARATION
from vecore.stats.adjusted.study import Study
from vecore.stats.regression.coefficients import as_ve


class Subgroups(NamedTuple):
    rows: pd.DataFrame
    p: float  # Of VE being the same in all.
    is_wald: bool  # Whether that test is Wald's, and not the likelihood ratio's.
    notes: list[str]


def subgroups(study: Study, *, with_test: bool = True) -> Subgroups:
    people, by = study.people, study.people.by
    assert by is not None
    assert by.levels is not None
    levels, groups = by.levels.names, people.groups
    fit = study.fit(study.model.within(by.levels))
    sizes, cases = study.model.counts_within(by.levels)
    others = np.ones(sizes.shape) if people.has_rates else sizes - cases
    # With one outcome on both sides, a penalised estimate would only repeat the penalty.
    causes = np.select(
        [
            np.minimum(sizes[1:], sizes[0]) == 0,
            np.minimum(sizes[1:], sizes[0]) == 1,
            (cases[1:] + cases[0] == 0) | (others[1:] + others[0] == 0),
            ~fit.model.is_estimable.reshape(-1, len(levels)),
            ~fit.is_estimable.reshape(-1, len(levels)),
        ],
        [
            "it or the comparison group is absent there",
            "it or the comparison group has only one person there",
            "everyone in it and in the comparison group has the same outcome there",
            "the terms or the sets leave nobody to compare it with",
            "the errors of the test or the record leave it no finite value"
            if people.accuracy
            else "it or the comparison group lies within one cluster there",
        ],
        "",
    ).ravel()
    wanted = causes == ""
    labels = {"group": np.repeat(study.groups, len(levels)), "stratum": levels * len(study.groups)}
    rows = pd.DataFrame(labels | as_ve(fit.limits(study.level, wanted)))

    every, contrasts = np.eye(len(rows)), []
    for places in rows.dropna().groupby("group").groups.values():
        contrasts += [every[each] - every[places[0]] for each in places[1:]]
    notes = penalty_note(fit, "the subgroups", wanted)
    if fit.penalty == SEPARATION:
        shown = np.flatnonzero(fit.is_penalised & wanted)
        notes = [*_separated(shown, by.name, levels, groups.names, cases, others)]
    for (group, cause), lacking in rows.assign(cause=causes)[~wanted].groupby(["group", "cause"]):
        notes.append(
            f"There is no estimate for {quoted(group)} where {quoted(by.name)} is "
            f"{listing(map(quoted, lacking['stratum']), 'or')}: {cause}."
        )
    tested = np.array(contrasts if with_test else [])
    return Subgroups(rows, fit.p_value(tested), fit.is_wald_test(tested), notes)


def _separated(
    rows: Index, name: str, levels: list[str], groups: list[str], cases: Array, others: Array
) -> Iterator[str]:
    for group, level in (divmod(int(each) + len(levels), len(levels)) for each in rows):
        cause = "vaccination and the terms together predict the outcome"
        for side in (0, group):
            if not cases[side, level]:
                cause = f"the group {quoted(groups[side])} has no case"
            elif not others[side, level]:
                count = plural(int(cases[side, level]), "person", "people")
                cause = f"the {count} of the group {quoted(groups[side])} are all cases"
        yield (
            f"Where {quoted(name)} is {quoted(levels[level])}, {cause} (separation). That VE alone "
            "uses Firth's penalty."
        )
