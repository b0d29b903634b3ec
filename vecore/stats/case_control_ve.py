"""VE from a case-control or test-negative study: one minus the odds ratio."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from vecore.base.errors import InputError, check_choice, check_level
from vecore.base.notes import Caution, Note, Subject, notes_of
from vecore.stats.bias.biases import BETA, RECORD, TEST, checked_biases
from vecore.stats.bias.model import BiasModel
from vecore.stats.bias.result import BiasResult, corrected
from vecore.stats.counts import Counts, compare_checked
from vecore.stats.designs import case_control_study, matched_study
from vecore.stats.matched_sets import MatchedSets
from vecore.stats.odds_ratios import mantel_haenszel
from vecore.stats.random_effects import RANDOM_EFFECTS, over_strata
from vecore.stats.ratios import Estimate
from vecore.stats.result import PLAIN, result_table
from vecore.stats.strata_notes import strata_notes, table_notes
from vecore.stats.validation.arguments import PerCell
from vecore.tables.checks import check_table
from vecore.tables.periods import Blocks, moved_figures, moves
from vecore.tables.schema import CASE_CONTROL, DESIGN

CASE_CONTROL_METHODS = ("mantel_haenszel", "crude", RANDOM_EFFECTS)
MATCHED_METHODS = ("conditional", "mantel_haenszel", "crude")


def case_control_ve(
    table: pd.DataFrame,
    *,
    overall: str | None = "auto",
    beta: PerCell = 1.0,
    sensitivity: PerCell = 1.0,
    specificity: PerCell = 1.0,
    record_sensitivity: PerCell = 1.0,
    record_specificity: PerCell = 1.0,
    group: str | None = None,
    reference: str | None = None,
    level: float = 0.95,
) -> BiasResult:
    """Estimate VE in a case-control or test-negative study, as one minus the odds ratio.

    Each stratum gets Woolf's interval, or Cornfield's score interval if a count is zero. Nothing
    is added to zeros. Matched sets get the conditional maximum-likelihood odds ratio with its Wald
    interval, or a one-sided profile limit if the ratio is 0 or infinite.

    Parameters
    ----------
    table : pandas.DataFrame
        A row for each `group`, in each `stratum` if there are any, with `cases` and `controls`.
        In a test-negative study, these are the people who tested positive and negative. A
        matched study has a row for each `group` in each `set`, and an absent row means nobody.
    overall : str or None, default "auto"
        How strata are combined: "mantel_haenszel", with the Robins-Breslow-Greenland variance;
        "crude", which adds them together; or "random_effects", which lets VE differ between
        them, and gives the result its `heterogeneity`. None leaves Overall out,
        for subgroups that overlap. With sets, the method holds for every row: "conditional" and
        "mantel_haenszel" compare within sets, and "crude" breaks the matching. "auto" is
        "conditional" with sets, and otherwise "mantel_haenszel".
    beta : float or mapping, default 1.0
        How many times as likely a case was to be taken in as a control. A number, or a mapping from
        a group or from (stratum, group). Only the ratio of the two groups' values matters.
    sensitivity : float or mapping, default 1.0
        The chance that a true case tests positive: a number, or a mapping from each group. Only
        where the controls tested negative.
    specificity : float or mapping, default 1.0
        The chance that another illness tests negative, in the same form.
    record_sensitivity : float or mapping, default 1.0
        The chance that a vaccinated person is recorded as vaccinated: a number, or a mapping from
        "cases" and "controls".
    record_specificity : float or mapping, default 1.0
        The chance that an unvaccinated person is recorded as unvaccinated, in the same form.
    group : str, optional
        The vaccinated group. Needed only if several could be compared with `reference`.
    reference : str, optional
        The comparison group. By default, the one whose label plainly says so, such as
        "unvaccinated" or "placebo".
    level : float, default 0.95
        The confidence level of the intervals.

    Returns
    -------
    BiasResult
        A `Result` with VE and its interval for each stratum and overall, that also has
        `tipping_points()` and `e_values`.

    Raises
    ------
    InputError
        If the table or an argument cannot be used, it is unclear which groups to compare, or
        the counts rule the biases out.

    Examples
    --------
    >>> import pandas as pd
    >>> import vecore
    >>> table = pd.DataFrame(
    ...     {
    ...         "stratum": ["children", "children", "adults", "adults"],
    ...         "group": ["vaccinated", "unvaccinated"] * 2,
    ...         "cases": [40, 160, 55, 240],
    ...         "controls": [210, 390, 260, 610],
    ...     }
    ... )
    >>> overall = vecore.case_control_ve(table).table.iloc[-1]
    >>> print(f"{overall.ve:.2f} ({overall.lower:.2f}, {overall.upper:.2f})")
    0.49 (0.35, 0.61)
    """
    check_choice("overall", overall, ("auto", *MATCHED_METHODS, RANDOM_EFFECTS, None))
    level, table = check_level(level), check_table(table, "case_control")
    counts = compare_checked(table, group, reference, overall is not None)
    design, heterogeneity = table.attrs.get(DESIGN), None
    if "set" in table and overall == RANDOM_EFFECTS:
        raise InputError('Random effects do not apply to matched sets. Choose "conditional".')
    if "set" in table:
        method = "conditional" if overall in ("auto", None) else str(overall)
        sets = Blocks.of(table, "set", counts.strata, counts.groups)
        found, notes = _matched(counts, sets, method, overall is not None, level)
        study = matched_study(design, method)
    elif overall == "conditional":
        raise InputError(
            'The conditional method is for matched sets, and the table has no column "set". Add '
            'one, or choose "mantel_haenszel".'
        )
    else:
        (found, notes), study = _unmatched(counts, overall, level), case_control_study(design)
    if overall == RANDOM_EFFECTS:
        heterogeneity, notes = over_strata(counts, odds=True, level=level).applied(found, notes)
    fields = (*BETA, *TEST * (design != CASE_CONTROL), *RECORD)
    last = "crude" if overall == "crude" else "mantel_haenszel"
    model = BiasModel(
        counts,
        found[["ve", "lower", "upper"]].to_numpy().T,
        True,
        last if len(found) > len(counts.strata) else None,
        BETA if "set" in table or heterogeneity else fields,
    )
    result = BiasResult(
        found,
        notes_of(PLAIN, notes),
        *counts.groups,
        level,
        study=study,
        heading=counts.heading,
        heterogeneity=heterogeneity,
        model=model,
    )
    test, record = (sensitivity, specificity), (record_sensitivity, record_specificity)
    return corrected(result, *checked_biases(counts, table, beta, test, record))


def _unmatched(counts: Counts, overall: str | None, level: float) -> tuple[pd.DataFrame, list[str]]:
    rows = _by_stratum(counts, level)
    total, notes = None, list(_notes(counts, rows, overall is not None))
    if overall is not None:
        crude = _by_stratum(counts.collapsed(), level)
        together = np.zeros(len(counts.strata), np.intp)
        adjusted = mantel_haenszel(counts.cases, counts.size, together, 1, level)
        total = crude if overall == "crude" else adjusted
        notes += strata_notes(counts, crude.ve.item(), adjusted.ve.item(), odds=True)
    return result_table(counts, rows, total), notes


def _by_stratum(counts: Counts, level: float) -> Estimate:
    strata = len(counts.strata)
    return mantel_haenszel(counts.cases, counts.size, np.arange(strata), strata, level)


def _matched(
    counts: Counts, blocks: Blocks, method: str, with_overall: bool, level: float
) -> tuple[pd.DataFrame, list[str]]:
    sets = MatchedSets(counts, blocks, "mantel_haenszel" if method == "crude" else method, level)
    rows = sets.by_stratum()
    within = result_table(counts, rows, sets.overall() if with_overall else None)
    if method != "crude":
        return within, list(sets.notes(rows, with_overall))
    crude, notes = _unmatched(counts, method, level)
    names, before, after = (
        crude["stratum"].tolist(),
        crude["ve"].to_numpy(),
        within["ve"].to_numpy(),
    )
    named = moves(before, after) | (np.arange(len(names)) == len(names) - 1)
    figures = moved_figures(
        names, before, after, ("crude", "by Mantel-Haenszel within sets"), named
    )
    figures = "" if np.isnan(before[-1]) else f": {figures}"
    caution = Caution(
        f"The crude method breaks the matching, which can bias VE{figures}. Prefer the "
        "conditional method.",
        Subject("broken matching", tuple(crude["stratum"][named])),
    )
    return crude, [caution, *notes]


def _notes(counts: Counts, rows: Estimate, with_overall: bool) -> Iterator[str]:
    yield from table_notes(counts, with_overall=with_overall)
    if (none := counts.comparable & np.isnan(rows.ve)).any():
        yield Note(
            f"No estimate for {counts.name_strata(none)}: there are no cases, or no controls.",
            counts.subject("no estimate", none),
        )
    if (extreme := (rows.ve == 1) | np.isinf(rows.ve)).any():
        yield (
            Note(
                f"A count of 0 in {counts.name_strata(extreme)} puts VE at 100% or minus infinity. "
                "Nothing is added to the counts, and the interval there is a one-sided score one.",
                counts.subject("zero", extreme),
            )
        )
