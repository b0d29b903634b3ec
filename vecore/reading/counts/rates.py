"""Sizes that a file gives only as rates, and groups that it has no figures for."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from vecore.base.arrays import Array, divide
from vecore.base.notes import Caution
from vecore.base.text_columns import Text
from vecore.base.wording import count, quoted, rows_named
from vecore.reading.counts.recipe import WIDE, Recipe
from vecore.reading.files.vocabulary import in_words
from vecore.tables.checks import RowNames
from vecore.tables.groups import fold, plain_reference

_PER = {
    r"million|\b1 ?(m|000 ?000)\b": 1e6,
    r"100 ?(k|000)": 1e5,
    r"10 ?(k|000)": 1e4,
    r"1 ?(k|000)": 1e3,
    r"per ?100\b": 100.0,
}
_NOBODY = "-999999"  # Stands for a missing rate until the size is worked out.
_ROUGH = 0.02  # An error in the ratio, from rounding, that is worth a caution.


def without_absent(body: pd.DataFrame, recipe: Recipe, notes: list[str]) -> pd.DataFrame:
    """The rows, with 0 for a group that had no figures in a period, or has none at all."""
    body = body.copy(deep=False)
    for group, block in recipe.blocks.items():
        if not (recipe.periods or recipe.layout == WIDE) or "cases" not in block:
            continue
        headings = [block["rate"]] if "rate" in block else list(block.values())
        absent = np.all([(body[each] == "").to_numpy(bool) for each in headings], axis=0)
        if absent.any() and (recipe.periods or (absent.all() and len(recipe.blocks) > 2)):
            for heading in block.values():
                body[heading] = body[heading].mask(
                    absent, _NOBODY if heading == block.get("rate") else "0"
                )
            what = "has no rate" if "rate" in block else "has no counts"
            where = "any row" if absent.all() else rows_named(body.index[absent].tolist())
            notes.append(
                f"{quoted(group) if group else 'A group'} {what} in {where}, and was left out "
                "there."
            )
    return body


def with_time_from_rates(
    table: pd.DataFrame, body: pd.DataFrame, recipe: Recipe, notes: list[str]
) -> tuple[pd.DataFrame, list[str]]:
    """The table with `person_time` for its `rate`, and the rows for which that cannot be had."""
    headings = {group: block["rate"] for group, block in recipe.blocks.items()}
    groups = [None] * len(table) if None in headings else table["group"].tolist()
    per, half_unit = (
        np.array([known[group] for group in groups])
        for known in (
            {group: _per(heading) for group, heading in headings.items()},
            {group: _half_unit(body[heading]) for group, heading in headings.items()},
        )
    )
    rate, cases = table["rate"].to_numpy(), table["cases"].to_numpy()
    time = pd.Series(np.where((rate > 0) & (cases > 0), divide(cases, rate) * per, np.nan))
    cells = [table[name].to_numpy() for name in ("stratum", "group") if name in table]
    is_absent = rate == float(_NOBODY)
    # Leaving out a period for having no cases would bias VE, so it takes its neighbours' size.
    if (unknown := time.isna().to_numpy() & np.isfinite(rate + cases) & ~is_absent).any():
        time = time.groupby(cells).transform(lambda each: each.interpolate(limit_direction="both"))
        rows = rows_named(sorted(set(table.index[unknown])))
        notes.append(
            f"A rate of 0 gives no size, so that of the nearest periods was used in {rows}."
        )
    problems = RowNames(table, table.index.to_numpy()).report(
        unknown & time.isna().to_numpy(),
        lambda at: (
            f"{count(cases[at])} cases at a rate of {count(rate[at])} do not show how many were at "
            "risk. Give the denominators, or leave the stratum out."
        ),
    )
    notes.append("Time at risk was worked out as cases divided by the rate.")
    notes += _rate_cautions(
        list(headings.values()), np.where(rate > 0, divide(half_unit, rate), 0), cases, cells
    )
    return table.drop(columns="rate").assign(person_time=np.where(is_absent, 0, time)), list(
        problems
    )


def _rate_cautions(
    headings: list[str], errors: Array, cases: Array, cells: list[Any]
) -> Iterator[str]:
    sums = pd.DataFrame({"error": errors * cases, "cases": cases}).groupby(cells).sum()
    worst_of = (sums["error"] / sums["cases"]).groupby(level=-1).max().dropna()
    reference = plain_reference(list(worst_of.index))
    own, other = worst_of.drop(reference or []).max(), worst_of.get(reference, worst_of.max())
    if (worst := (1 + own) / (1 - other) - 1) > _ROUGH:
        yield Caution(
            "The rates are rounded, so 1 - VE may be off by up to about "
            f"{worst:.0%}. The intervals do not allow for that: use the denominators if you can "
            "get them."
        )
    for heading in [
        x for x in headings if re.search(r"adj|standardi|\d ?ma\b|averag|rolling", fold(x))
    ][:1]:
        yield Caution(
            f"{quoted(heading)} looks like an adjusted or averaged rate, which is not these cases "
            "divided by a size. The intervals may be wrong: use a crude rate."
        )


def _per(heading: str) -> float:
    """A factor that is not named is the same in every group, and cancels."""
    return next((per for words, per in _PER.items() if re.search(words, in_words(heading))), 1e5)


def _half_unit(rates: Text) -> float:
    """Half a unit of the last digit; a spreadsheet drops zeros, so the longest rate tells."""
    decimals = rates[:5000].str.extract(r"[.,](\d+)$")[0].str.len().max()
    return 0.5 * 10.0 ** -(0 if pd.isna(decimals) else int(decimals))
