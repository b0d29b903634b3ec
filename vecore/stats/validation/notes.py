"""What a user must be told about a corrected estimate."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from vecore.base.arrays import Array, Mask
from vecore.base.notes import Caution, Note, Subject
from vecore.base.wording import count, listing, number, round_percent
from vecore.stats.counts import Counts
from vecore.stats.strata_notes import leaning_notes, mean_ratio_notes, table_notes, zero_case_notes
from vecore.stats.validation.cells import ADDED, CellRisks
from vecore.stats.validation.model import ValidationModel
from vecore.stats.validation.summed_periods import summed_period_cautions
from vecore.tables.schema import OVERALL

# Additions above this share of a group's positives, or above their standard error, matter.
_MATERIAL_SHARE = 0.1


def validation_notes(
    model: ValidationModel, beta: Array, ve: Array, interval: str
) -> Iterator[str]:
    counts = model.counts
    yield from table_notes(counts)
    yield from summed_period_cautions(counts, model.method is not None)
    yield from _missing_notes(model)
    if not model.accuracy.perfect:
        yield (
            "The test is taken to have "
            + listing(
                f"{round_percent(sensitivity)} sensitivity with {round_percent(specificity)} "
                f"specificity in the {group} group"
                for sensitivity, specificity, group in zip(
                    *model.accuracy, counts.names, strict=True
                )
            )
            + "."
        )
    yield from zero_case_notes(counts, ve, ~model.cells.beyond_delta & (interval == "delta"))
    yield from _reversal_notes(model.cells, ve)
    yield from _cell_notes(model.cells, beta, interval)
    if model.pools:
        yield from _cell_notes(model.parts, model.beta_of_parts(beta), interval)
    elif model.method is not None:
        added_to = model.cells.corrected if interval == "delta" else model.weighted
        what = "The 0.5 correction" if interval == "delta" else "The Jeffreys interval"
        yield from sparse_notes(
            counts, added_to, ADDED, what, "Merge strata, or use the pooled method."
        )
        if model.weighted.sum() > 1:
            risk, half_case = model.cells.risk(beta).value, model.cells.half_case_risk(beta)
            yield from leaning_notes(counts, risk, half_case, model.weights)
    if model.method == "mean_ratio":
        yield from mean_ratio_notes(counts, ve)


def sparse_notes(
    counts: Counts, added_to: Mask, amount: float, what: str, remedy: str
) -> Iterator[str]:
    """Warn where what is added in each cell comes to a material share of a group's positives."""
    added, positives = amount * added_to.sum(), counts.positive.sum(axis=0)
    side = int(np.argmin(positives))
    if added_to.sum() > 1 and added > min(
        _MATERIAL_SHARE * positives[side], positives[side] ** 0.5
    ):
        yield Caution(
            f"The strata are sparse. {what} adds {count(added)} in all to the "
            f"{count(positives[side])} positives observed in the {counts.names[side]} group. "
            "That pulls "
            f"Overall toward 0, and its interval may miss the truth. {remedy}",
            Subject("sparse", (OVERALL,)),
        )


def _reversal_notes(cells: CellRisks, ve: Array) -> Iterator[str]:
    vaccinated_has_none = cells.counts.positive[:, 0] == 0
    if (turned := cells.corrected & (vaccinated_has_none == (ve < 0))).any():
        yield Caution(
            f"In {cells.counts.name_strata(turned)}, the added 0.5 alone decides the sign of VE: "
            "the group with no positive test comes out with the higher risk. It has too few tests "
            "to estimate VE.",
            cells.counts.subject("sign from the 0.5", turned),
        )


def _missing_notes(model: ValidationModel) -> Iterator[str]:
    cells, counts = model.cells, model.counts
    several = len(counts.strata) > 1 and model.method is not None
    if (untested := counts.untested & counts.comparable[:, None]).any():
        remedy = "At least one case in each group must be tested."
        if model.pools and model.parts.covered[0]:
            remedy = "Those cases still count in the pooled Overall."
        elif several and not model.pools and cells.covered.any():
            remedy = "Overall covers the other strata only. Merge strata, or use the pooled method."
        yield Caution(
            f"No estimate for {counts.name_strata(counts.comparable & ~cells.covered)}: there are "
            f"cases but no tests in {counts.name_cells(untested)}. {remedy}",
            counts.subject("untested", untested),
        )
    if (none := cells.covered & ~cells.has_ratio).any():
        found = "a positive test" if cells.accuracy.perfect else "positives beyond the false ones"
        counted = several and model.method != "mean_ratio"
        yield (
            Note(
                f"No estimate for {counts.name_strata(none)}: neither group has {found}."
                + (" Its zero risks still count in Overall." if counted else ""),
                counts.subject("no estimate", none),
            )
        )


def _cell_notes(cells: CellRisks, beta: Array, interval: str) -> Iterator[str]:
    counts, estimated = cells.counts, cells.has_ratio[:, None]
    zero = estimated & (counts.positive == 0) & (counts.cases > 0)
    if cells.corrected.any():
        yield (
            Note(
                f"No positive test in {counts.name_cells(zero & cells.corrected[:, None])}, so 0.5 "
                "was added to the tested and the positive in both groups there.",
                counts.subject("0.5 added", cells.corrected),
            )
        )
    if (uncorrected := zero & ~cells.corrected[:, None]).any():
        yield (
            Note(
                f"No positive test in {counts.name_cells(uncorrected)}. Uncorrected, that risk is "
                "0, and the stratum gets a one-sided small-sample interval.",
                counts.subject("no positive", uncorrected),
            )
        )
    if interval == "delta" and (every := estimated & cells.all_positive).any():
        yield (
            Note(
                f"Every test was positive in {counts.name_cells(every)}. The delta method would "
                "see no sampling error there, so the stratum gets the Jeffreys interval, from the "
                "raw counts.",
                counts.subject("all positive", every),
            )
        )
    if (contradicted := cells.covered[:, None] & cells.contradicted).any():
        yield Caution(
            f"The share of positive tests in {counts.name_cells(contradicted)} contradicts the "
            "stated accuracy: it should lie between 1 - specificity and the sensitivity. The share "
            "of true cases is taken at its limit, and can err to one side only; the interval is "
            "Jeffreys'. Check the sensitivity and specificity.",
            counts.subject("accuracy", contradicted),
        )
    yield from feasibility_notes(cells, beta, cells.covered)


def feasibility_notes(cells: CellRisks, beta: Array, covered: Mask) -> Iterator[str]:
    counts = cells.counts
    if (infeasible := covered[:, None] & cells.infeasible(beta)).any():
        used = cells.nearest_feasible(beta)
        changes = listing(
            f"{number(used[row, side])} for {number(beta[row, side])} in "
            f"{counts.name_cell(row, side)}"
            for row, side in np.argwhere(infeasible)
        )
        yield Caution(
            f"β is outside what the counts allow. The nearest feasible β was used: {changes}.",
            counts.subject("infeasible", infeasible),
        )
    if (settled := cells.fully_tested & (counts.cases > 0) & (beta != 1)).any():
        yield Note(
            f"Every case was tested in {counts.name_cells(settled)}, so β has no effect there.",
            counts.subject("all tested", settled),
        )


def outside_notes(table: pd.DataFrame) -> Iterator[str]:
    outside = (table["ve"] < table["lower"] - 1e-9) | (table["ve"] > table["upper"] + 1e-9)
    if rows := tuple(table["stratum"][outside]):
        yield Caution(
            f"The estimate lies outside its Jeffreys interval in {listing(rows)}. The cells have "
            "too few positives for it.",
            Subject("outside", rows),
        )


def testing_condition(betas: Array) -> str:
    return "if testing was random" if (betas == 1).all() else "at the β that was set"
