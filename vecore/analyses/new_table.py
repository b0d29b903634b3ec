"""What becomes of the choices when a slot gets another table, and the account of that."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from vecore.analyses.analysis import MAIN_SLOT, Analysis, Slot, TableChange
from vecore.analyses.analysis_type import AnalysisType
from vecore.analyses.catalog import analyses_of
from vecore.analyses.changed_choices import changed_in
from vecore.analyses.settings import Entries, Setting
from vecore.base.wording import listing, quoted
from vecore.reading.dataset import Dataset
from vecore.reading.dialogue.recipe_choices import recipe_choices


def with_table(
    analysis: Analysis,
    slot: Slot,
    data: Dataset,
    *,
    is_edit: bool = False,
    seen: Collection[str] = (),
) -> Analysis:
    """The analysis on another table, with every choice whose columns and labels are still there.

    `seen` are the headings of earlier tables.
    """
    change = TableChange(analysis.table(slot), data, is_edit)
    new = with_defaults(analysis, slot, data)
    for kind in analyses_of(slot):
        for setting in (each for each in kind.settings if each.is_of_table):
            record = kind.chosen(new)
            fresh = setting.entries(record)
            wanted = _to_keep(analysis, kind, setting, change)
            if _is_kept_whole(setting, change):
                wanted |= {key: setting.missing for key in fresh if key not in wanted}
                wanted = _without_stand_ins(wanted, fresh, setting, change, seen)
            if setting.is_by_cell and change.is_update:
                wanted |= _for_new_strata(wanted, change)
            kept = {key: x for key, x in wanted.items() if setting.can_keep(key, x, data)}
            entries = {key: x for key, x in fresh.items() if key not in kept} | kept
            new = new.using(setting.with_entries(record, entries))
        new = kind.settle(new)
    return replace(new, ran=analysis.ran) if change.is_update else new


def with_defaults(analysis: Analysis, slot: Slot, data: Dataset) -> Analysis:
    """The analysis on a table, with the choices that this table starts with."""
    new = analysis.holding(slot, data)
    for kind in (each for each in analyses_of(slot) if each.choices):
        new = new.using(kind.for_table(kind.first_choices(new), analysis))
    return replace(new, ran=()) if slot is MAIN_SLOT else new


def _is_kept_whole(setting: Setting, change: TableChange) -> bool:
    """What we proposed for last week's file must not shift under this week's."""
    return change.is_edit or (setting.is_proposed and change.is_update)


def _to_keep(old: Analysis, kind: AnalysisType, setting: Setting, change: TableChange) -> Entries:
    """An entry that the user had removed is there as `setting.missing`."""
    entries = setting.entries(record := kind.chosen(old))
    if not _is_kept_whole(setting, change):
        changed = setting.differing(record, kind.first_choices(old)).values()
        entries = {key: entries.get(key, setting.missing) for keys in changed for key in keys}
    return {_respelt(key, change): _respelt(value, change) for key, value in entries.items()}


def _labels(data: Dataset) -> list[str]:
    return [*data.headings, *data.strata, *(data.groups if "group" in data.table else ())]


def _respelt(given: Any, change: TableChange) -> Any:
    """A column or a label whose capitals have changed is the same one."""
    if type(given) is tuple:
        return tuple(_respelt(each, change) for each in given)
    if not isinstance(given, str) or given in (new := _labels(change.new)):
        return given
    alike = [each for each in new if each.casefold() == given.casefold()]
    return alike[0] if len(alike) == 1 and given in _labels(change.old) else given


def _without_stand_ins(
    wanted: Entries, fresh: Entries, setting: Setting, change: TableChange, seen: Collection[str]
) -> Entries:
    """A column that is back, or may stand for one that has gone, is used as we would propose."""
    old, new, _ = change
    has_lost = not all(setting.can_keep(key, value, new) for key, value in wanted.items())
    added = {x for x in new.headings if x not in old.headings and (has_lost or x in seen)}

    def is_unset_for_want_of_it(key: Any, value: Any) -> bool:
        column = fresh.get(key) if key is None else key
        return value == setting.missing and isinstance(column, str) and column in added

    return {key: x for key, x in wanted.items() if not is_unset_for_want_of_it(key, x)}


def _for_new_strata(wanted: Entries, change: TableChange) -> Entries:
    """What was the same in all of a group's strata was set for that group."""
    old, new, _ = change
    found: Entries = {}
    for group in old.groups if set(old.strata) & set(new.strata) else ():
        first, *others = (wanted.get((stratum, group)) for stratum in old.strata)
        if first is not None and all(each == first for each in others):
            found |= {(stratum, group): first for stratum in new.strata}
    return found


class Account(NamedTuple):
    """What a new table has kept of the last one's choices."""

    old: Dataset
    new: Dataset
    kept: list[str]
    dropped: list[str]
    has_assumptions: bool  # Among those kept.

    def sentences(self) -> Iterator[str]:
        old = "the earlier file of this name" if self.old.name == self.new.name else self.old.name
        if self.kept:
            yield f"Kept from {old} — {'; '.join(self.kept)}."
        if added := list(_added(self.old, self.new)):
            yield f"New in {self.new.name} — {'; '.join(added)}."
        if self.dropped:
            yield f"Not kept for {self.new.name} — {'; '.join(self.dropped)}."
        if self.has_assumptions:
            yield "If this is another study, what was kept may not hold for it: start fresh."


def account(
    before: Analysis,
    after: Analysis,
    slot: Slot,
    is_read_as_before: bool,
    *,
    is_same_file: bool = False,
) -> Account | None:
    """None if there were no choices to keep or to drop."""
    change = TableChange(old := before.table(slot), new := after.table(slot), False)
    was, now = (
        [x for x in recipe_choices(each.recipe) if x.name != "Sheet"] for each in (old, new)
    )
    kept = [f"{x.name}: {x.value}" for x in now if any(map(x.continues, was))]
    dropped = [
        f"{x.name}: {x.value}" for x in was if not (is_same_file or any(map(x.continues, now)))
    ]
    if old.is_edited and not new.is_edited and change.is_update:
        dropped.append("your edits of the counts, with any merging of strata")
    has_assumptions = bool(kept)
    kept = [*(["how its columns are read"] if is_read_as_before else []), *kept]
    for kind in analyses_of(slot):
        settings = [each for each in kind.settings if each.is_of_table]
        inherited = [
            x for x in settings if _is_kept_whole(x, change) or _to_keep(before, kind, x, change)
        ]
        of_new_columns = {
            x.name_of(y)
            for x in inherited
            if x.is_proposed and callable(x.name)
            for y in new.headings
            if y.casefold() not in map(str.casefold, old.headings)
        }
        own = (x for x in changed_in(after, kind, inherited) if x.name not in of_new_columns)
        choices = [*kind.table_choices(new), *own]
        kept += [f"{each.name}: {each.value}" for each in choices]
        has_assumptions |= any(each.is_assumption for each in choices)
        if old.counted != new.counted:
            held = {(each.name, each.value) for each in choices}
            earlier = ((each.name, each.value) for each in kind.table_choices(old))
            dropped += [": ".join(each) for each in earlier if each not in held]
        dropped += [x for each in settings for x in _dropped(before, kind, each, change)]
    return Account(old, new, kept, dropped, has_assumptions) if kept or dropped else None


def _dropped(
    before: Analysis, kind: AnalysisType, setting: Setting, change: TableChange
) -> Iterator[str]:
    lost: dict[str, list[object]] = {}
    for key, value in _to_keep(before, kind, setting, change).items():
        if not setting.can_keep(key, value, change.new) and (value or not setting.is_proposed):
            lost.setdefault(setting.name_of(key), []).append(
                _respelt(key, TableChange(change.new, change.old, False))
            )
    for name, keys in lost.items():
        yield f"{name}: {setting.value_text(kind.chosen(before), keys, change.old.strata)}"


def _added(old: Dataset, new: Dataset) -> Iterator[str]:
    labels = {("column", "columns"): (old.headings, new.headings)} if old.headings else {}
    if "group" in old.table and "group" in new.table:
        labels["group", "groups"] = tuple(old.groups), tuple(new.groups)
    if "stratum" in new.table and not new.persons:
        labels["stratum", "strata"] = tuple(old.strata), tuple(new.strata)
    for (one, many), (was, now) in labels.items():
        if added := [
            quoted(each, 30) for each in now if each.casefold() not in map(str.casefold, was)
        ]:
            yield f"the {one if len(added) == 1 else many} {listing(added)}"
