"""Reading a table of published estimates: finding their columns, and building it."""

import re
from collections.abc import Iterator, Mapping
from itertools import islice

import numpy as np
import pandas as pd
from scipy.special import ndtri

from vecore.base.arrays import Array
from vecore.base.notes import Caution
from vecore.base.text_columns import Text
from vecore.base.wording import listing, quoted, rows_named
from vecore.reading.counts.profile import Profile
from vecore.reading.counts.recipe import ReadingError, Recipe
from vecore.reading.counts.rows import joined_labels
from vecore.reading.files.vocabulary import is_total
from vecore.tables.answer_words import matches
from vecore.tables.estimates import NUMBERS, check_estimates

_MOST_ROWS = 1000
_WITH_POINT, _WITH_COMMA = (
    r"\d(?:\.\d+)?[eE][-+]?\d+|\d{1,3}(?:,\d{3})+(?![\d])(?:\.\d+)?|\d*\.\d+|\d+",
    r"\d+(?:,\d+)?",
)
_BETWEEN = r"(?i)(?:[\s%()\[\],;:*†‡–—-]|to|bis|à|a|do|til|tot|ci|ic|ki)*"
_LEVEL = r"(?i)\b(80|90|95|99) ?%? ?(?:ci|ic|ki|cri|conf)"
_LIMIT = r".*\b(low\w*|up\w*|high\w*|[lu]c[il]|[lu][lb]|ci|ic|ki|inf\w*|sup\w*|min|max|95\w*)\b.*"
_SCALES = {
    "ve": r".*\b([aic]{0,2}ve|ev|effica\w+|effect\w+|wirksamkeit)\b.*",
    "ratio": r".*\b(a?[orh]r|a?irr|ratio)\b.*",
}
_POOLED = r".*\b(pooled|combined|summary|meta analysis|(random|fixed) effects?)\b.*"
_POOLED += r"|(overall|all (seasons|years|countries|centres))\b.*"


def numbers_in(cells: Text) -> list[list[float]]:
    """Each cell's numbers, as in "45.1 (-3.0 to 70.2)"; none for a cell that has other words."""
    has_points = bool(cells.str.contains(r"\d\.\d").any())
    pattern = _WITH_POINT if has_points or not cells.str.contains(r"\d,\d").any() else _WITH_COMMA

    def read(cell: str) -> Iterator[float]:
        cell = re.sub(_LEVEL, "", cell[:80]).replace("−", "-")
        if re.fullmatch(rf"\(({pattern})%?\)|({pattern})%?-", cell):
            return  # A spreadsheet's way to write a negative number, or a piece of an interval.
        if re.fullmatch(_BETWEEN, re.sub(pattern, "", cell)):
            for found in re.finditer(pattern, cell):
                # A dash that follows a number only separates it from the next.
                is_negative = re.search(r"(?:^|[^\d%\s])\s*[-–]$", cell[: found.start()])
                text = found[0].replace(",", "" if pattern == _WITH_POINT else ".")
                yield -float(text) if is_negative else float(text)

    return [list(read(each)) for each in cells]


def _as_columns(cells: Text) -> Array:
    """As many as most cells have numbers."""
    found = numbers_in(cells)
    width = int(np.bincount([len(each) for each in found if each] or [0]).argmax())
    return np.array([x if len(x) == width else [np.nan] * width for x in found]).reshape(
        len(found), width
    )


def estimate_readings(profile: Profile) -> list[dict[str, str]]:
    """Role → heading, for each estimate that lies in the middle of the limits beside it."""
    body = profile.sheet.body
    if not 2 <= len(body) <= _MOST_ROWS:
        return []
    columns = {x: _as_columns(body[x][:60]) for x in islice(profile.sheet.headings, 60)}
    names, found = list(columns), []
    limits = [x for side in ("lower", "upper") for x in names if x.casefold() == side]
    for start, name in enumerate(names):
        for roles in ((), ("limits",), ("lower", "upper")):
            # Limits follow their estimate, unless all three have our own names.
            is_plain = len(roles) == len(limits) == 2 and matches("ve", name)
            others = dict(zip(roles, limits if is_plain else names[start + 1 :], strict=False))
            values = np.hstack([columns[each] for each in (name, *others.values())])
            widths = [columns[each].shape[1] for each in (name, *others.values())]
            if widths != {0: [3], 1: [1, 2], 2: [1, 1, 1]}[len(roles)]:
                continue
            # Three counts can lie so by chance.
            is_named = all(matches(_LIMIT, each) for each in others.values())
            if len(roles) < 2 or is_named or (np.nan_to_num(values) % 1).any(axis=0).all():
                found += [{scale: name} | others for scale in _scales(name, values, is_named)]
    return found


def _scales(heading: str, values: Array, is_named: bool) -> list[str]:
    values = values[np.isfinite(values).all(axis=1)]
    inside = (values[:, 1:].min(axis=1) <= values[:, 0]) & (
        values[:, 0] <= values[:, 1:].max(axis=1)
    )
    if len(values) < 2 or inside.mean() < 0.6:
        return []
    named = [scale for scale, words in _SCALES.items() if matches(words, heading)]
    if len(named) == 1 and is_named:
        return named

    def is_symmetric(scale: str) -> bool:
        with np.errstate(divide="ignore", invalid="ignore"):
            middle, first, last = np.log1p(-_as_ve(values, scale)).T
            skew = abs(first + last - 2 * middle) / abs(first - last)
        return bool(np.mean(skew < 0.25) > 0.6)

    return list(filter(is_symmetric, named or _SCALES))


def _as_ve(values: Array, scale: str) -> Array:
    if scale == "ratio":
        return 1 - values
    return values / 100 if (values > 1).any() else values


def is_all_there_is(profile: Profile, reading: Mapping[str, str]) -> bool:
    """Whether the limits are named as such, and the other columns only name the rows."""
    limits = (reading[x] for x in ("limits", "lower", "upper") if x in reading)
    used = {*reading.values(), *label_columns(profile, reading)}
    return all(matches(_LIMIT, x) for x in limits) and used >= set(profile.sheet.headings)


def label_columns(profile: Profile, used: Mapping[str, str]) -> tuple[str, ...]:
    """Those that name the rows: words, or times."""
    others = (x for x in profile.sheet.headings if x not in used.values() and profile.values(x))
    names = re.compile(r"[^\W\d]{3}|^[^\W\d]|^(19|20)\d\d ?[/–-] ?\d+$").search
    return tuple(x for x in others if profile.share(x, names) > 0.5 or profile.is_time(x))[:3]


def _stacked_notes(body: pd.DataFrame, labels: tuple[str, ...]) -> Iterator[str]:
    if len(labels) > 1 and all(body[each].duplicated().any() for each in labels):
        yield Caution(
            f"The rows cross {listing(map(quoted, labels))}, and all of them are pooled. If one of "
            "these tells outcomes apart, or estimates from the same people, keep one of its values "
            "with a filter."
        )


def estimates_table(body: pd.DataFrame, recipe: Recipe, notes: list[str]) -> pd.DataFrame:
    scale = "ratio" if "ratio" in recipe.columns else "ve"
    headings = [
        recipe.columns[x] for x in (scale, "limits", "lower", "upper") if x in recipe.columns
    ]
    totals = (
        body[list(recipe.stratum)].map(lambda x: is_total(x) or matches(_POOLED, x)).astype(bool)
    )
    if (is_pooled := totals.loc[:, ~totals.all()].any(axis=1)).any():
        notes.append(f"Left out {rows_named(body.index[is_pooled].tolist())}: already pooled.")
        body = body[~is_pooled]
    values = np.hstack(
        [np.empty((len(body), 0)), *(_as_columns(body[x].astype(str)) for x in headings)]
    )
    if values.shape[1] != 3 or scale not in recipe.columns:
        raise ReadingError(
            'A table of estimates needs a column "ve" or "ratio", with its limits in the same '
            'cell, in a column "limits", or in "lower" and "upper". Say which columns hold them.'
        )
    unit = (
        "ratios"
        if scale == "ratio"
        else "VE in percent"
        if (values > 1).any()
        else "VE as fractions"
    )
    notes.append(f"The numbers in {listing(map(quoted, headings))} were read as {unit}.")
    values = _as_ve(values, scale)
    # A ratio's limits change places as VE. Two that are given the wrong way round are sorted.
    values[:, 1:] = values[:, :0:-1].copy() if scale == "ratio" else values[:, 1:]
    is_swapped = values[:, 1] > values[:, 2]
    values[is_swapped, 1:] = values[is_swapped, :0:-1]
    if (level := re.search(_LEVEL, " ".join(headings))) and level[1] != "95":
        stretch = ndtri(0.975) / ndtri(0.5 + int(level[1]) / 200)
        with np.errstate(divide="ignore", invalid="ignore"):
            values[:, 1:] = (
                1 - (1 - values[:, :1]) * ((1 - values[:, 1:]) / (1 - values[:, :1])) ** stretch
            )
        notes.append(f"The {level[1]}% limits were turned into 95% limits.")
    notes += _stacked_notes(body, recipe.stratum)
    table = pd.DataFrame(values, body.index, NUMBERS)
    if recipe.stratum:
        table["stratum"] = joined_labels(body, recipe.stratum).astype(str)
    return check_estimates(table, body.index.to_numpy())
