"""A file with a row for each person, kept as rows and not tallied."""

import numpy as np
import pandas as pd

from vecore.base.arrays import Mask
from vecore.base.text_columns import map_text
from vecore.base.wording import listing, quoted
from vecore.people.line_list.left_out import ROW
from vecore.reading.counts.build import chosen_rows, with_own_spellings
from vecore.reading.counts.cells import read_counts
from vecore.reading.counts.recipe import PERSONS, Recipe
from vecore.reading.counts.rows import data_rows, holds_vaccination_dates, joined_labels
from vecore.reading.counts.tally import LEAVE_OUT, PersonAnswers
from vecore.reading.counts.totals import total_rows
from vecore.reading.files.grid import MOST_ROWS
from vecore.reading.files.sheet import Sheet
from vecore.tables.person_rows import OUR_COLUMNS, Exclusion, PersonRows
from vecore.tables.schema import CASE_CONTROL, COHORT, MATCHED


def lists_people(recipe: Recipe | None) -> bool:
    """Whether a table was tallied from a list that has people of both outcomes."""
    return recipe is not None and recipe.layout == PERSONS and recipe.kind != "screening"


def person_rows(sheet: Sheet, recipe: Recipe) -> PersonRows | None:
    """For a recipe that `build` accepts. None if the rows stand for more people than fit."""
    body = data_rows(sheet, recipe, [])
    recipe = with_own_spellings(recipe, body)
    counts = read_counts(sheet, body, recipe, []).values
    people = np.nan_to_num(counts.get(recipe.columns.get("count", ""), np.ones(len(body))))
    if people.sum() > MOST_ROWS or (people % 1).any():
        return None
    filters = listing(quoted(heading) for heading, values in recipe.where.items() if values)
    not_data = f"the filter on {filters} left the row out" if filters else "the row is no person's"
    left_out = [Exclusion(not_data, len(sheet.body) - len(body))]
    kept = ~total_rows(body, recipe.labels)

    def leave_out(rows: Mask, reason: str) -> None:
        left_out.append(Exclusion(reason, int(people[kept & rows].sum())))
        kept[rows] = False

    groups = map_text(body[recipe.columns["group"]], lambda x: recipe.groups.get(x, x) or "")
    leave_out((body[recipe.columns["group"]] == "").to_numpy(bool), "vaccination status is empty")
    leave_out((groups == "").to_numpy(bool), "their group was not chosen")
    leave_out(~body.index.isin(chosen_rows(body, recipe, []).index), "their stratum was not chosen")
    answers = PersonAnswers(body, recipe)
    for role in answers.meanings:
        heading, omitted = recipe.columns[role], answers.are(role, LEAVE_OUT)
        said = listing((quoted(x) if x else "empty" for x in body[heading][omitted].unique()), "or")
        leave_out(omitted, f"{quoted(heading)} is {said}")

    ill, positive, tested = answers.are("ill", "yes"), answers.are("result", "yes"), answers.tested
    ours: dict[str, object] = {"group": groups}
    has_results = "result" in answers.meanings
    if recipe.kind == "counts":
        ours["ill"] = ill.astype(np.int8)
        if has_results:
            codes = np.where(tested & ill, 2 - positive, 0)
            ours["result"] = pd.Categorical.from_codes(
                codes, pd.Index(["", "positive", "negative"])
            )
        if (has_results and recipe.stratum) or recipe.stratum == ("stratum",):
            ours["stratum"] = joined_labels(body, recipe.stratum)
        if "person_time" in recipe.columns:
            ours["person_time"] = counts[recipe.columns["person_time"]]
    else:
        ours["case"] = (positive if has_results else ill).astype(np.int8)
        if has_results:
            leave_out(~tested, "they have no test result")
            leave_out(~ill & ("ill" in answers.meanings), "they were not ill")
    if "set" in recipe.columns:
        ours["set"] = joined_labels(body, [*recipe.stratum, recipe.columns["set"]])

    records = pd.DataFrame(ours | _covariates(sheet, body, recipe, {*ours}), index=body.index)
    records = records.iloc[np.repeat(np.flatnonzero(kept), people[kept].astype(int))]
    records = records.rename_axis(ROW)
    records.attrs = recipe.attributes
    design = MATCHED if "set" in ours else COHORT if "ill" in ours else recipe.design
    return PersonRows(records, design or CASE_CONTROL, tuple(x for x in left_out if x.people))


def _covariates(
    sheet: Sheet, body: pd.DataFrame, recipe: Recipe, ours: set[str]
) -> dict[str, object]:
    """The file's other columns as it has them, and so without the stratum's bands."""
    used = {heading for role, heading in recipe.columns.items() if role != "period"}
    used |= ours & {*recipe.stratum} if len(recipe.stratum) == 1 else set()
    if holds_vaccination_dates(group := recipe.columns["group"], sheet.body[group]):
        used.remove(group)
    cells = sheet.body.loc[body.index] if len(body) < len(sheet.body) else sheet.body
    taken = {*OUR_COLUMNS, *ours, "stratum" if "result" in ours else "group"}
    return {x + " (other)" * (x in taken): cells[x] for x in sheet.headings if x not in used}
