"""The columns to adjust for, checked and turned into terms."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from vecore.base.arrays import Array, Index, Mask
from vecore.base.errors import InputError
from vecore.base.wording import plural, quoted
from vecore.people import headings, timing
from vecore.people.columns import DATES, FACTOR, FEW_NUMBERS, LABELS, TREND, Column, Levels
from vecore.people.selection import Selection
from vecore.people.unknowns import codes_among
from vecore.stats.adjusted.specification import CATEGORY, IMPUTE, Specification
from vecore.stats.adjusted.terms import Term, present
from vecore.tables.checks import as_label
from vecore.tables.schema import OVERALL

MOST_LEVELS, MOST_SUBGROUPS = 250, 30
UNKNOWN = "(unknown)"
SUGGESTS_IMPUTING = "Impute it"
_MOST_LEVELS_IMPUTED = 30


class _Wanted(NamedTuple):
    name: str
    kind: str
    column: Column
    levels: Levels | None
    numbers: Array | None

    @property
    def missing(self) -> Mask:
        return self.levels.codes < 0 if self.levels else np.isnan(np.asarray(self.numbers))


class Covariates:
    def __init__(
        self, model: Specification, column: Callable[[str], Column], selection: Selection
    ) -> None:
        self.model, self.selection, self.by = model, selection, None
        self.wanted: dict[str, _Wanted] = {}
        for name, kind in model.adjust.items():
            if kind is None:
                kind = FACTOR if name in model.bands else column(name).usual_kind
                if kind == TREND and name != model.by and column(name).may_be_codes:
                    selection.caution(
                        f"{quoted(name)} has a few whole numbers, and was entered as a straight "
                        "line. If they are codes for categories, make it a factor."
                    )
            self._add(name, kind, column(name))
        if model.by is not None:
            # Subgroups need their own baselines. A smooth of the same column stays beside them.
            has_curve = model.by in self.wanted and self.wanted[model.by].kind != FACTOR
            self.by = model.by + (" in bands" if has_curve and model.by in model.bands else "")
            self._add(self.by, FACTOR, column(model.by))
        if model.pool_over is not None:
            self._add(model.pool_over, FACTOR, column(model.pool_over))
        self.gaps: dict[str, Mask] = {}  # Who lacks each term, before any is left out for that.
        for name in model.bands:
            if not any(x.column.name == name and x.levels for x in self.wanted.values()):
                raise InputError(
                    f"{quoted(name)} has bands, but is neither a factor nor the subgroups' column. "
                    "Make it one, or leave its bands out."
                )

    def _add(self, name: str, kind: str, column: Column) -> None:
        if kind == FACTOR:
            starts = self.model.bands.get(column.name)
            levels = column.banded(starts) if starts else column.levels
            self.wanted[name] = _Wanted(name, kind, column, levels, None)
        elif column.holds == LABELS:
            raise InputError(
                f"{quoted(name)} holds labels, and a {kind} needs numbers or dates. Make it a "
                "factor."
            )
        else:
            self.wanted[name] = _Wanted(name, kind, column, None, column.values.numbers)

    def leave_out_unusable(
        self, outcome: Array, groups: Levels, birth: Callable[[], Column | None], sets: Index | None
    ) -> None:
        everyone = self.selection.kept
        for name, each in self.wanted.items():
            column = each.column
            if column.holds == DATES and column.is_calendar_time:
                timing.leave_out_bad_dates(column, self.selection, birth())
                if sets is not None and each.numbers is not None:
                    days = timing.with_case_dates(each.numbers, outcome, sets)
                    self.wanted[name] = each = each._replace(numbers=days)
            elif column.holds == DATES:
                timing.leave_out_unreadable(column, self.selection)
            elif each.levels is None or column.name in self.model.bands:
                self.wanted[name] = each = self._without_bad_numbers(each)
            if (missing := each.missing).any():
                self._check_known_on_both_sides(name, missing, outcome, groups)
                self.gaps |= {name: missing & everyone} if (missing & everyone).any() else {}
                self._handle_missing(each, missing)

    def _can_impute(self, each: _Wanted) -> bool:
        """What defines the subgroups, the sites or the calendar has to be known."""
        is_few = not each.levels or len(each.levels.names) <= _MOST_LEVELS_IMPUTED
        is_structure = each.column.name in (self.model.by, self.model.pool_over)
        return is_few and not (is_structure or each.column.is_calendar_time)

    def _without_bad_numbers(self, each: _Wanted) -> _Wanted:
        column = each.column
        name, (numbers, unreadable, notes) = quoted(column.name), column.values
        if (unreadable := unreadable & self.selection.kept).any():
            example = quoted(as_label(column.cells.iloc[int(unreadable.argmax())]), 20)
            reason = f"{name} is not a number, as in {example}"
            remedy = "Write a number there, or make the term a factor."
            self.selection.leave_out(unreadable, reason, remedy, is_fault=True)
        self.selection.notes += notes
        if not len(known := numbers[~np.isnan(numbers)]):
            return each
        remedy = "Correct it; or if it stands for unknown, say so, or leave the cell empty."
        # An age that was centred is often negative.
        if headings.says(headings.AGE, column.name) and np.mean(known >= 1) > 0.75:
            self.selection.leave_out(numbers < 0, f"{name} is below 0", remedy, is_fault=True)
        for code in codes_among(known):
            reason = f"{name} is {code:g}, which looks like a code"
            if self.model.missing == IMPUTE and self._can_impute(each) and each.numbers is not None:
                self.selection.caution(f"Where {reason}, it was imputed. {remedy}")
                each = each._replace(numbers=np.where(numbers == code, np.nan, each.numbers))
            else:
                self.selection.leave_out(numbers == code, reason, remedy, is_fault=True)
        return each

    def _check_known_on_both_sides(
        self, name: str, missing: Mask, outcome: Array, groups: Levels
    ) -> None:
        kept = self.selection.kept
        sides = {
            "everyone": kept,
            "everyone who is not a case": kept & (outcome == 0),
            "every case": kept & (outcome == 1),
            f"everyone in the group {quoted(groups.names[0])}": kept & (groups.codes == 0),
        }
        for who, rows in sides.items():
            if rows.any() and missing[rows].all():
                raise InputError(
                    f"{quoted(name)} is missing for {who}, so it cannot be adjusted for. Leave "
                    "that term out."
                )

    def _handle_missing(self, each: _Wanted, missing: Mask) -> None:
        if each.levels and self.model.missing == CATEGORY:
            codes, names = each.levels
            levels = Levels(np.where(missing, len(names), codes), [*names, UNKNOWN])
            self.wanted[each.name] = each._replace(levels=levels)
            if people := int((missing & self.selection.kept).sum()):
                self.selection.notes.append(
                    f"{quoted(each.name)} is missing or unknown for "
                    f"{plural(people, 'person', 'people')}, who form a category of their own. "
                    "Within that category, it is not adjusted for."
                )
            return
        if self.model.missing == IMPUTE and self._can_impute(each):
            return
        remedy = "Compare without this term"
        if self._can_impute(each):
            remedy = f"{SUGGESTS_IMPUTING}, or compare without this term"
        self.selection.leave_out(
            missing,
            f"{quoted(each.column.name)} is missing or unknown",
            f"If they differ from the rest, VE can be biased. {remedy}.",
        )

    def terms(self, kept: Mask) -> dict[str, Term]:
        """Of the people who are kept. A value that is to be imputed holds a stand-in."""
        terms = {}
        for name, each in self.wanted.items():
            missing, numbers = each.missing[kept], None
            if levels := each.levels:
                codes = levels.codes[kept]
                levels = present(Levels(np.where(missing, codes.max(), codes), levels.names))
            else:
                numbers = np.asarray(each.numbers)[kept]
                if missing.any():
                    numbers[missing] = np.nanmedian(numbers)
            imputed = missing if missing.any() else None
            terms[name] = Term(name, each.kind, each.column, levels, numbers, imputed=imputed)
            if levels:
                _check_levels(terms[name], levels, is_subgroup=name == self.by)
        return terms


def _check_levels(term: Term, levels: Levels, is_subgroup: bool) -> None:
    name, count, people = quoted(term.name), len(levels.names), len(levels.codes)
    is_amount = term.source.is_measurement and not headings.says("no|nr|number", term.name)
    if count > max(people / 2, FEW_NUMBERS) and not is_amount:
        raise InputError(
            f"{name} has {count:,} different values among {people:,} people, so it looks like an "
            "id. A category for each person would explain every outcome. Leave it out."
        )
    if count > (most := MOST_SUBGROUPS if is_subgroup else min(MOST_LEVELS, max(people // 2, 12))):
        other = "put it into bands" if is_subgroup else "make it a trend or a smooth"
        raise InputError(
            f"{name} has {count:,} different values, and there is room for {most} "
            f"{'subgroups' if is_subgroup else 'categories'}. Leave it out, or "
            f"{other if term.source.holds != LABELS else 'merge categories in the file'}."
        )
    if is_subgroup and OVERALL in levels.names:
        raise InputError(
            f"{name} has a value {quoted(OVERALL)}, as the last row is called. Rename it."
        )
