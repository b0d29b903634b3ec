"""Lists whose dates are not all in one order of day and month."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from vecore.base.arrays import Mask
from vecore.base.text_columns import TEXT, Text, map_text
from vecore.base.wording import listing, quoted
from vecore.people.columns import DATES, LABELS, Column
from vecore.people.dates import in_iso, iso_parts, order_shown, year_last_parts

_LOW_DAY = 12 / 30.4  # The chance that a day could be a month.
_CHANCE_TO_MEND, _CHANCE_TO_WARN = 0.01, 0.2
_MOST_SITES = 500


class CorrectedDates(NamedTuple):
    cells: dict[str, Text]  # The columns that were changed.
    text: str
    rows: Mask


def corrected_date_orders(columns: Mapping[str, Column]) -> Iterator[CorrectedDates]:
    dates = [each for each in columns.values() if each.holds == DATES]
    shown = {x.name: [order_shown(text) for text in x.distinct] for x in dates}
    orders = {order for each in shown.values() for order in each} - {None}
    if any({True, False} <= set(each) for each in shown.values()):
        yield from _by_site(columns, dates, shown)
    elif len(orders) == 1:
        yield from _swapped_by_a_spreadsheet(dates, bool(orders.pop()))


def _by_site(
    columns: Mapping[str, Column], dates: Sequence[Column], shown: Mapping[str, list[bool | None]]
) -> Iterator[CorrectedDates]:
    """If some column parts the two orders, and each of its values has a date that shows which."""
    day_first, month_first = (
        np.any(
            [np.array([x is order for x in shown[each.name]])[each.codes] for each in dates], axis=0
        )
        for order in (True, False)
    )
    is_written = np.any(
        [np.array([*map(bool, map(year_last_parts, x.distinct))])[x.codes] for x in dates], axis=0
    )
    sites = (x for x in columns.values() if x.holds != DATES and len(x.distinct) <= _MOST_SITES)
    for site in sorted(sites, key=lambda x: (x.holds != LABELS, len(x.distinct))):
        has_day, has_month, has_any = (
            np.bincount(site.codes, each) > 0 for each in (day_first, month_first, is_written)
        )
        if (has_day & has_month).any() or (has_any & ~has_day & ~has_month).any():
            continue
        is_day = has_day[site.codes]
        cells = {x.name: _rewritten(x, True).where(is_day, _rewritten(x, False)) for x in dates}
        first, second = (
            listing(quoted(x) for x, y in zip(site.distinct, has, strict=True) if y)
            for has in (has_day, has_month)
        )
        text = (
            f"Dates have the day first where {quoted(site.name)} is {first}, and the month first "
            f"where it is {second}. Each was read in its own order."
        )
        rarer = is_day if (is_day & is_written).sum() < is_written.sum() / 2 else ~is_day
        yield CorrectedDates(cells, text, rarer & is_written)
        return


def _rewritten(column: Column, day_first: bool) -> Text:
    return map_text(column.cells, lambda text: in_iso(text, day_first)).astype(TEXT)


def _swapped_by_a_spreadsheet(dates: Sequence[Column], day_first: bool) -> Iterator[CorrectedDates]:
    """One that expects the other order makes dates of those it can, and leaves the rest as text."""
    texts = {text for each in dates for text in each.distinct if year_last_parts(text)}
    made = {parts for each in dates for text in each.distinct if (parts := iso_parts(text))}
    if not made or any(order_shown(x) is None for x in texts) or any(x[2] > 12 for x in made):
        return
    chance = _LOW_DAY ** len(made) * (1 - _LOW_DAY) ** len(texts)
    rows = np.any(
        [np.array([*map(bool, map(iso_parts, x.distinct))])[x.codes] for x in dates], axis=0
    )
    cause = (
        "Every cell that is a date has a day up to 12, and every date that is text has one above. "
        "A spreadsheet does that when it swaps day and month"
    )

    def swapped(text: str) -> str:
        parts = iso_parts(text)
        return f"{parts[0]}-{parts[2]:02}-{parts[1]:02}" if parts else in_iso(text, day_first)

    if chance < _CHANCE_TO_MEND:
        cells = {each.name: map_text(each.cells, swapped).astype(TEXT) for each in dates}
        yield CorrectedDates(
            cells, f"{cause}, so they were swapped back. Check one against its source.", rows
        )
    elif chance < _CHANCE_TO_WARN:
        yield CorrectedDates({}, f"{cause}. These are too few to tell, so check them.", rows)
