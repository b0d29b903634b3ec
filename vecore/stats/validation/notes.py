"""What a user must be told about a corrected estimate."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import betainc

from vecore.base.arrays import Array, Mask
from vecore.base.notes import Caution, Note, Subject
from vecore.base.wording import listing, number, quoted_group, round_percent
from vecore.stats.ratios import Estimate
from vecore.stats.strata_notes import table_notes, zero_case_notes
from vecore.stats.validation.cells import CellRisks
from vecore.stats.validation.model import ValidationModel
from vecore.stats.validation.overall_notes import (
    continuity_correction_effect,
    overall_notes,
    pooling_agrees,
)
from vecore.stats.validation.overall_notes import sparse_notes as sparse_notes
from vecore.stats.validation.summed_periods import summed_period_cautions


def validation_notes(
    model: ValidationModel, beta: Array, rows: Estimate, overall: Estimate | None
) -> Iterator[str]:
    counts, interval = model.counts, model.row_interval
    combined = overall is not None and len(counts.strata) > 1 and not np.isnan(overall.ve).all()
    yield from table_notes(counts, with_overall=combined)
    yield from summed_period_cautions(counts, overall is not None)
    yield from _missing_notes(model, beta, combined)
    if not model.accuracy.perfect:
        yield (
            "The test is taken to have "
            + listing(
                f"{round_percent(sensitivity)} sensitivity with {round_percent(specificity)} "
                f"specificity in the {quoted_group(group)} group"
                for sensitivity, specificity, group in zip(
                    *model.accuracy, counts.names, strict=True
                )
            )
            + "."
        )
    yield from zero_case_notes(counts, rows.ve, ~model.cells.beyond_delta & (interval == "delta"))
    yield from _reversal_notes(model.cells, rows.ve)
    if (open_ended := np.isfinite(rows.ve) & np.isneginf(rows.lower)).any():
        yield Caution(
            f"There is no lower limit in {counts.name_strata(open_ended)}: all the "
            f"{counts.names[1]} group's positives could be false.",
            counts.subject("no lower limit", open_ended),
        )
    shift = continuity_correction_effect(model, beta)
    yield from _cell_notes(model.cells, beta, interval, "" if model.pools else shift)
    if model.pools:
        yield from _cell_notes(model.parts, model.beta_of_parts(beta), interval, shift)
    if overall is not None:
        yield from overall_notes(model, beta, rows, overall)


def _reversal_notes(cells: CellRisks, ve: Array) -> Iterator[str]:
    vaccinated_has_none = cells.counts.positive[:, 0] == 0
    if (turned := cells.corrected & np.where(vaccinated_has_none, ve < 0, ve > 0)).any():
        yield Caution(
            f"In {cells.counts.name_strata(turned)}, the added 0.5 alone decides the sign of VE: "
            "the group with no positive test comes out with the higher risk. It has too few tests "
            "to estimate VE.",
            cells.counts.subject("sign from the 0.5", turned),
        )


def _missing_notes(model: ValidationModel, beta: Array, combined: bool) -> Iterator[str]:
    cells, counts = model.cells, model.counts
    if (untested := counts.untested & counts.comparable[:, None]).any():
        remedy = "At least one case in each group must be tested."
        if combined and model.pools:
            remedy = "Those cases still count in the pooled Overall."
        elif combined:
            remedy = "Overall covers the other strata only. " + (
                "Merge strata, or use the pooled method."
                if pooling_agrees(model, beta)
                else "To keep those cases, merge them with a stratum that is like theirs."
            )
        yield Caution(
            f"No estimate for {counts.name_strata(counts.comparable & ~cells.covered)}: there are "
            f"cases but no tests in {counts.name_cells(untested)}. {remedy}",
            counts.subject("untested", untested),
        )
    if (none := cells.covered & ~cells.has_ratio).any():
        found = "a positive test" if cells.accuracy.perfect else "positives beyond the false ones"
        counted = combined and model.method != "mean_ratio"
        yield Note(
            f"No estimate for {counts.name_strata(none)}: neither group has {found}."
            + (" Those counts are still part of Overall." if counted else ""),
            counts.subject("no estimate", none),
        )


def _cell_notes(cells: CellRisks, beta: Array, interval: str, shift: str) -> Iterator[str]:
    counts, estimated = cells.counts, cells.has_ratio[:, None]
    zero = (counts.positive == 0) & (counts.cases > 0)
    if cells.corrected.any():
        yield Note(
            f"No positive test in {counts.name_cells(zero & cells.corrected[:, None])}, so 0.5 "
            f"was added to the tested and the positive in both groups there.{shift}",
            counts.subject("0.5 added", cells.corrected),
        )
    if (uncorrected := zero & estimated & ~cells.corrected[:, None]).any():
        yield Note(
            f"No positive test in {counts.name_cells(uncorrected)}. Uncorrected, that risk is "
            "0, and the interval there is a one-sided small-sample one.",
            counts.subject("no positive", uncorrected),
        )
    if interval == "delta" and (every := estimated & cells.all_positive).any():
        yield Note(
            f"Every test was positive in {counts.name_cells(every)}. The delta method would "
            "see no sampling error there, so the interval there is Jeffreys', from the raw counts.",
            counts.subject("all positive", every),
        )
    if (contradicted := cells.covered[:, None] & cells.contradicted).any():
        jeffreys = interval == "delta" and (contradicted & estimated).any()
        yield Caution(
            f"The share of positive tests in {counts.name_cells(contradicted)} contradicts the "
            "stated accuracy: it should lie between 1 - specificity and the sensitivity. The share "
            "of true cases is taken at its limit there, and can err to one side only"
            + ("; the interval is Jeffreys'" if jeffreys else "")
            + (
                ". Check the sensitivity and specificity."
                if _beyond_chance(cells)
                else ". With so few tests, random error alone could cause that."
            ),
            counts.subject("accuracy", contradicted),
        )
    yield from feasibility_notes(cells, beta, cells.covered)


def _beyond_chance(cells: CellRisks) -> bool:
    """Whether a cell, or a group in all, is significantly outside what the test can give."""
    sensitivity, specificity = cells.accuracy
    positive, tested = (
        np.vstack([each, each.sum(axis=0)]) for each in (cells.counts.positive, cells.counts.tested)
    )
    negative = tested - positive
    as_few = np.where(negative > 0, betainc(negative, positive + 1, specificity), 1)
    as_many = np.where(positive > 0, betainc(positive, negative + 1, sensitivity), 1)
    return bool(min(as_few.min(), as_many.min()) < 0.05 / cells.counts.tested.size)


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
