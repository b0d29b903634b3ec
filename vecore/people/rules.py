"""Who fails a rule. A rule's text is only ever compared with cells, and never run."""

import operator
import re

import numpy as np

from vecore.base.arrays import Mask
from vecore.base.errors import InputError
from vecore.base.notes import Caution
from vecore.base.wording import listing, quoted
from vecore.people.bands import PLAIN_NUMBER
from vecore.people.columns import DATES, LABELS, Column
from vecore.people.dates import as_day
from vecore.people.preparation import IN_SEASON, KNOWN, Rule
from vecore.people.selection import Selection
from vecore.people.unknowns import same_value

_PASSES = {"<=": operator.le, ">=": operator.ge, "<": operator.lt, ">": operator.gt}
_FAILS = {"<=": "is over {}", ">=": "is under {}", "<": "is {} or more", ">": "is {} or less"}
_FAILS_DATES = {
    "<=": "is after {}",
    ">=": "is before {}",
    "<": "is {} or later",
    ">": "is {} or earlier",
}


def apply_rule(rule: Rule, column: Column, is_case: Mask, selection: Selection) -> None:
    name = quoted(column.name)
    if rule.test == KNOWN:
        fails, reason = column.is_missing, "is not known"
    elif rule.test == IN_SEASON:
        fails, reason = _outside_the_season(column, is_case & selection.kept)
    elif rule.test in _PASSES:
        fails = ~_PASSES[rule.test](column.values.numbers, _limit(rule.values[0], column))
        reason = (_FAILS_DATES if column.holds == DATES else _FAILS)[rule.test].format(
            rule.values[0]
        )
    else:
        fails, values = _is_among(rule, column, selection), listing(rule.values, "or")
        fails, reason = (
            (fails, f"is {values}") if rule.test == "!=" else (~fails, f"is not {values}")
        )
    if rule.test in (*_PASSES, IN_SEASON) and (column.is_missing & selection.kept).any():
        reason += ", or is not known"
    remedy = "Change or remove that rule." if (fails | ~selection.kept).all() else ""
    selection.leave_out(fails, f"{name} {reason}", remedy, is_rule=True)


def _limit(text: str, column: Column) -> float:
    name = quoted(column.name)
    if column.holds == DATES:
        return float(as_day(f"The limit for {name}", text).astype(int))
    if column.holds == LABELS:
        raise InputError(f"{name} holds labels, which have no order. Use = or != on it.")
    if not re.fullmatch(PLAIN_NUMBER, text):
        raise InputError(f"{name} holds numbers, and {quoted(text)} is not one. Give a number.")
    return float(text.replace(",", "."))


def _is_among(rule: Rule, column: Column, selection: Selection) -> Mask:
    if column.holds == DATES:
        return np.isin(column.days.numbers, [_limit(each, column) for each in rule.values])
    present = [same_value(each) for each in column.distinct]
    wanted = {same_value(each): each for each in rule.values}
    if (whole := same_value(",".join(rule.values))) in present:  # One value, with a comma in it.
        wanted = {whole: whole}
    if absent := [quoted(text) for key, text in wanted.items() if key not in present]:
        selection.notes.append(
            Caution(
                f"A rule names {listing(absent)}, which nobody has in {quoted(column.name)}. "
                "Check its spelling."
            )
        )
    return np.asarray(np.array([each in wanted for each in present])[column.codes])


def _outside_the_season(column: Column, is_case: Mask) -> tuple[Mask, str]:
    if column.holds == LABELS or not len(
        days := column.values.numbers[is_case & ~column.is_missing]
    ):
        raise InputError(f"No case has a date in {quoted(column.name)}. Choose a column of dates.")
    every = column.values.numbers
    return ~(
        (days.min() <= every) & (every <= days.max())
    ), "is before the first case or after the last"
