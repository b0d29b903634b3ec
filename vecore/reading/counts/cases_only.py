"""A list of cases, with the coverage that the user gives, as a screening table."""

import numpy as np
import pandas as pd

from vecore.base.notes import Caution
from vecore.base.wording import listing, plural, quoted
from vecore.reading.counts.recipe import ReadingError, Recipe
from vecore.tables.answer_words import is_vague, matches, meaning_of
from vecore.tables.groups import VACCINATED, is_reference
from vecore.tables.screening import check_screening

_PARTLY = r".*\b(part\w*|incomplete\w*|under ?vaccinated|teilweise)\b.*"


def screening_table(cases: pd.DataFrame, recipe: Recipe, notes: list[str]) -> pd.DataFrame:
    """`cases` has each stratum and group's number of `cases`."""
    status = {group: _status(group) for group in cases["group"].unique()}
    if others := [group for group in status if status[group] is None]:
        raise ReadingError(
            f"It is not clear whether {listing(map(quoted, others), 'or')} in "
            f"{quoted(recipe.columns['group'])} means fully vaccinated. Rename each as vaccinated "
            "or unvaccinated, or leave it out.",
            unknown_answers=tuple(("group", each) for each in others),
        )
    strata = cases["stratum"] if "stratum" in cases else pd.Series("", cases.index)
    counts = (
        cases["cases"]
        .groupby([strata, cases["group"].map(status)], sort=False)
        .sum()
        .unstack(fill_value=0, sort=False)
    )
    counts = counts.reindex(
        columns=["vaccinated", "unvaccinated", "unknown", "partly"], fill_value=0
    )
    if unknown := int(counts["unknown"].sum()):
        notes.append(f"Left out {plural(unknown, 'case')} of unknown vaccination status.")
    if partly := int(counts["partly"].sum()):
        notes.append(
            Caution(
                f"Left out {plural(partly, 'partly vaccinated case')}. The coverage must leave "
                "such people out too: fully vaccinated / (fully vaccinated + unvaccinated)."
            )
        )
    if strange := [each for each in recipe.coverage if each and each not in counts.index]:
        raise ReadingError(
            f"Coverage is given for {listing(map(quoted, strange))}, which no case is in. Check "
            "the stratum."
        )
    coverage = [recipe.coverage.get(each, recipe.coverage.get("")) for each in counts.index]
    if lacking := [name for name, each in zip(counts.index, coverage, strict=True) if each is None]:
        where = f" in {listing(lacking)}" if "stratum" in cases else ""
        raise ReadingError(
            f"A list of cases needs the coverage{where}: the share vaccinated in the population "
            "that they come from. Give it with coverage= in Python, or --coverage in the terminal.",
            unknown_answers=(("coverage", ""),),
        )
    table = pd.DataFrame({"stratum": counts.index}) if "stratum" in cases else pd.DataFrame()
    total = counts["vaccinated"] + counts["unvaccinated"]
    columns = {"cases": total.to_numpy(), "vaccinated_cases": counts["vaccinated"].to_numpy()}
    return check_screening(table.assign(**columns, coverage=np.array(coverage)))[0]


def _status(group: str) -> str | None:
    if is_reference(group):
        return "unvaccinated"
    if is_vague(group):
        return "unknown"
    if matches(_PARTLY, group):
        return "partly"
    is_vaccinated = (
        matches(rf"(fully )?{VACCINATED}", group) or meaning_of("tested", group) == "yes"
    )
    return "vaccinated" if is_vaccinated else None
