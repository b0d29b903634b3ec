"""The flags that prepare a list of people, as keywords of `read_table`."""

import argparse
import re
from typing import Any

from vecore.base.errors import InputError
from vecore.base.wording import listing, quoted
from vecore.cli.reading_flags import pair
from vecore.people.bands import starts_in
from vecore.people.preparation import BANDS, DAYS, MERGED, USUAL_LAG
from vecore.reading.dialogue.follow_up import OWN_KEYWORDS, asks_to_follow

_REPEATED = {
    "--missing-code": ("COLUMN=VALUE", "that value means unknown"),
    "--unit": ("COLUMN=UNITS", "the column that gives the unit of each age; 'COLUMN=' means none"),
    "--days": ("NAME=FROM,TO", "a new column: the days between two columns of dates"),
    "--new-column": (
        "NAME=KIND:PARTS",
        "age:BIRTH,DATE  week:DATE  month:DATE  bands:age,18,65  merged:site,old>new",
    ),
    "--keep": ("RULE", "'delay<=7', 'site=north,south', 'age is known' or 'onset in season'"),
    "--outcome": (
        "[NAME=]VALUE[,VALUE…]",
        "the results that make a case; other positives are left out",
    ),
    "--vaccinated-on": ("COLUMN", "the date of a dose; with --onset, the status is that at onset"),
    "--left-on": ("COLUMN", "in follow-up, the last day; of several, the earliest counts"),
    "--product": ("COLUMN", "in follow-up, the product of each dose, or of all"),
    "--dismiss": ("COLUMN", "a column that is left unused on purpose"),
}
_FOLLOW_UP = {
    "--entered-on": ("COLUMN", "in follow-up, the first day at risk; '' means none"),
    "--event-on": ("COLUMN", "in follow-up, the day of the event"),
    "--days-followed": ("COLUMN", "in follow-up, the exit as a number of days"),
    "--start": ("DAY", "the study's first day, for those with no entry"),
    "--end": ("DAY", "the study's last day, for those with no exit"),
}
FLAGS: tuple[str, ...] = tuple(each[2:].replace("-", "_") for each in (*_REPEATED, *_FOLLOW_UP))
FLAGS += "onset", "lag_days", "cluster"


def add_preparing_flags(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("preparing a list of people").add_argument
    for flag, (form, about) in _REPEATED.items():
        add(flag, metavar=form, action="append", help=f"{about}; may be repeated")
    for flag, (form, about) in _FOLLOW_UP.items():
        add(flag, metavar=form, help=about)
    add("--onset", metavar="COLUMN", help="the date of onset, or of the test")
    about = f"leave out those vaccinated fewer days before onset; default: {USUAL_LAG}"
    add("--lag-days", metavar="N", type=int, help=about)
    add("--day-first", action=argparse.BooleanOptionalAction, help="how to read 03/04/2024")
    add("--cluster", metavar="COLUMN", help="people with the same value are not independent")


def _pairs(flag: str, given: list[str] | None) -> list[tuple[str, str]]:
    try:
        return [pair(each) for each in given or ()]
    except argparse.ArgumentTypeError as error:
        raise InputError(f"{flag}: {error}, as in {_REPEATED[flag][0]}.") from None


def preparing_keywords(options: argparse.Namespace) -> dict[str, Any]:
    if options.lag_days is not None and not (
        options.vaccinated_on or asks_to_follow(vars(options))
    ):
        raise InputError("--lag-days needs --vaccinated-on and --onset, or --design follow-up.")
    codes: dict[str, list[str]] = {}
    for column, value in _pairs("--missing-code", options.missing_code):
        codes.setdefault(column, []).extend([value] if value else [])
    days = [(name, f"{DAYS}:{dates}") for name, dates in _pairs("--days", options.days)]
    new = [*days, *_pairs("--new-column", options.new_column)]
    as_given = "keep", "vaccinated_on", "onset", "lag_days", "day_first", "cluster", "dismiss"
    return {name: getattr(options, name) for name in (*as_given, *OWN_KEYWORDS)} | {
        "missing_codes": codes,
        "units": dict(_pairs("--unit", options.unit)),
        "new_columns": {name: _new_column(text) for name, text in new},
        "outcome": dict(map(_outcome, options.outcome or ())),
    }


def _new_column(text: str) -> tuple[Any, ...]:
    kind, _, parts = text.partition(":")
    first, *rest = (each.strip() for each in parts.split(","))
    if kind == BANDS and rest:
        return kind, first, starts_in(",".join(rest))
    if kind == MERGED and rest:
        if odd := [each for each in rest if ">" not in each]:
            raise InputError(f"--new-column: {quoted(odd[0])} needs its new value, as in old>new.")
        return kind, first, dict(each.rsplit(">", 1) for each in rest)
    return kind, first, *rest


def _outcome(text: str) -> tuple[str, list[str]]:
    name, _, given = text.rpartition("=")
    # A comma in brackets is part of its value, as in "A(H1N1, 2009)".
    values = [each.strip() for each in re.split(r",(?![^(]*\))", given) if each.strip()]
    if not values:
        raise InputError(f"--outcome {quoted(text)} names no result. Give one, as in --outcome B.")
    return name or listing(values, "or"), values
