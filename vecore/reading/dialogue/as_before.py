"""Reading a file as an earlier one was read, as far as its columns and labels are still there."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from vecore.base.errors import InputError
from vecore.base.wording import listing, quoted
from vecore.people.preparation import Preparation
from vecore.reading.counts.recipe import PERSONS, ReadingError, Recipe
from vecore.reading.dataset import Dataset
from vecore.reading.dialogue.draft import LEAVING_OUT, Draft, Earlier, all_said
from vecore.reading.dialogue.propose import propose
from vecore.tables.schema import INDIRECT_KINDS

_ABOUT_ROWS = "where", "groups", "fill", "meanings", "omitted_strata"


def as_before(draft: Draft, tables: Iterable[Dataset]) -> Draft:
    """With the reading of the first of `tables` that it fits; or else with what it can keep."""
    earlier = [each for each in tables if each.recipe and each.recipe.values and not each.sample]
    for whole in (True, False):
        for data in earlier if whole else earlier[:1]:
            with suppress(InputError):
                if kept := _following(draft, data, whole):
                    return kept
    return draft


def _following(draft: Draft, data: Dataset, whole: bool) -> Draft | None:
    assert data.recipe is not None
    recipe, said = data.recipe, all_said(data.recipe)
    if recipe.sheet not in draft.source.sheets:
        said.pop("sheet", None)
    place: dict[str, Any] = {
        name: said[name] for name in ("sheet", "heading_row") if name in said and whole
    }
    placed = replace(draft, said={**draft.said, **place})
    fresh = propose(placed.sheet, draft.said)
    if whole and not _has_same_shape(placed, fresh.recipe, data):
        return None
    if not whole:
        said = {name: said[name] for name in _ABOUT_ROWS if said[name]}
        same = {role for role, x in fresh.recipe.columns.items() if recipe.columns.get(role) == x}
        said["meanings"] = {key: x for key, x in recipe.meanings.items() if key[0] in same}
        if "group" not in same:
            said.pop("groups", None)
    kept = replace(draft, said=_still_there(replace(draft, said={**draft.said, **said})))
    for name in data.repairs:  # What had to be left out of a faulty file may be mended in this one.
        if _can_be_read(mended := replace(kept, said={**kept.said, name: LEAVING_OUT[name]})):
            kept = mended
    if whole and not _can_be_read(kept) and _can_be_read(placed) and placed.is_settled:
        return None
    said = dict(kept.said)
    is_asked = any(each.needed or each.advised for each in fresh.questions)
    is_fresh = propose(kept.sheet, said).recipe == fresh.recipe and not is_asked
    labels = (*data.groups, *recipe.groups) if whole and "group" in data.table else ()
    new_sheets = _new_sheets(draft, data) if whole else ()
    return replace(
        draft if is_fresh and not new_sheets else kept,
        remark=" ".join(filter(None, [draft.remark, *_narrowed_filters(kept, recipe)])),
        earlier=Earlier(data.name, labels, whole and not is_fresh, new_sheets),
    )


def _can_be_read(draft: Draft) -> bool:
    return not isinstance(draft.outcome, ReadingError)


def _new_sheets(draft: Draft, data: Dataset) -> tuple[str, ...]:
    assert data.recipe is not None
    if data.recipe.sheet not in draft.source.sheets:
        return ()
    found = []
    for name in (x for x in draft.source.sheets if x not in (*data.sheets, data.recipe.sheet)):
        with suppress(InputError):
            headings = draft.source.sheet(name, data.recipe.heading_row).headings
            found += [name] * ({*data.recipe.labels, *data.recipe.values} <= set(headings))
    return tuple(found)


def _narrowed_filters(draft: Draft, earlier: Recipe) -> Iterator[str]:
    """A value that has gone may only have been renamed."""
    for heading, kept in draft.said["where"].items():
        if gone := [each for each in earlier.where.get(heading, ()) if each not in kept]:
            others = [
                x for x in draft.values_of(heading) if x.casefold() not in map(str.casefold, kept)
            ]
            yield (
                f"The filter on {quoted(heading)} also kept {listing(map(quoted, gone))}, which "
                f"this file lacks. Now it keeps only {listing(map(quoted, kept))}"
                + (f", and not {listing(map(quoted, others))}" if others else "")
                + '. Change it under "All controls".'
            )


def _has_same_shape(draft: Draft, fresh: Recipe, data: Dataset) -> bool:
    """Whether all columns that were used are there, and no new one holds counts or names rows."""
    assert data.recipe is not None
    used = {*data.recipe.labels, *data.recipe.values}
    if not used <= set(draft.sheet.headings):
        return False
    if not data.headings:  # An earlier version saved it.
        return data.name == draft.name or {*fresh.labels, *fresh.values} <= used
    telling = fresh.values if data.recipe.layout == PERSONS else [*fresh.labels, *fresh.values]
    return set(telling) <= set(data.headings)


def _still_there(draft: Draft) -> dict[str, Any]:
    """What was said, without the values and labels that this file lacks."""
    said, where = dict(draft.said), {}
    for heading, values in said.get("where", {}).items():
        if heading in draft.sheet.headings:
            present = {each.casefold() for each in draft.values_of(heading)}
            where[heading] = tuple(each for each in values if each.casefold() in present)
    said["where"] = {heading: values for heading, values in where.items() if values}
    # Rows may have moved, so counts that were filled in by row are asked for again.
    said["fill"] = {text: x for text, x in said.get("fill", {}).items() if isinstance(text, str)}
    if "preparation" in said:
        said["preparation"] = _for_columns(said["preparation"], draft.sheet.headings)
    groups, omitted = said.get("groups", {}), said.get("omitted_strata", ())
    if (groups or omitted) and said.get("kind") not in INDIRECT_KINDS:
        plain = replace(draft, said=said | {"groups": {}, "omitted_strata": ()})
        said["groups"] = {x: name for x, name in groups.items() if not x or x in plain.groups}
        said["omitted_strata"] = tuple(x for x in omitted if not x or x in plain.strata)
    return said


def _for_columns(preparation: Preparation, headings: Sequence[str]) -> Preparation:
    """Rules and new columns stay, and say what they lack. The dates may only have been proposed."""
    dates = preparation.vaccination
    fits = dates and {*dates.doses, dates.onset} <= {*headings, *preparation.new_columns}
    units = {x: y for x, y in preparation.units.items() if x in headings}
    followed = preparation.follow_up
    followed = followed if followed and {*followed.columns} <= {*headings} else None
    return replace(
        preparation, vaccination=dates if fits else None, units=units, follow_up=followed
    )
