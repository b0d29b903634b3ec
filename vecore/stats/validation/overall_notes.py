"""Notes on a corrected Overall. Each gives what was measured on the table at hand."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from vecore.base import wording
from vecore.base.arrays import Array, Mask, divide
from vecore.base.notes import Caution, Note, Subject
from vecore.base.wording import count, percent, quoted_group, round_percent
from vecore.stats import ratios
from vecore.stats.counts import Counts
from vecore.stats.ratios import Estimate
from vecore.stats.strata_notes import (
    differ_much,
    disagreement_notes,
    mean_ratio_notes,
    zero_cell_notes,
)
from vecore.stats.validation import sparseness
from vecore.stats.validation.cells import ADDED, CellRisks
from vecore.stats.validation.model import ValidationModel
from vecore.tables.schema import OVERALL

NO_MOVER_FOR_MEAN_RATIO = Caution(
    "A mean of ratios has no MOVER interval, so these are the delta method's. For MOVER, choose "
    "the standardized method.",
    Subject("no mover", (OVERALL,)),
)
# Additions above this share of a group's positives, or above their standard error, matter.
_MATERIAL_SHARE = 0.1


def overall_notes(
    model: ValidationModel, beta: Array, rows: Estimate, overall: Estimate
) -> Iterator[str]:
    overall = Estimate(*(np.squeeze(each) for each in overall))
    if model.method == "mean_ratio":
        yield from mean_ratio_notes(model.counts, rows.ve)
    if model.weighted.sum() > 1:
        yield from _interval_notes(model, beta, overall)
        yield from _leaning_notes(model, beta, float(overall.ve))
        if (share := _single_tests(model, beta)) > _MATERIAL_SHARE:
            yield Caution(
                f"Up to {percent(share)} of a group's cases are in cells with a single test, where "
                "β cannot act. Overall and its interval are then nearer to those at β = 1 than "
                "they should be. Merge strata that are alike.",
                Subject("single tests", (OVERALL,)),
            )
    if model.weighted.sum() > 1 or model.pools:
        yield from _boundary_notes(model, rows, overall)
        yield from _confounding_notes(model, beta, float(overall.ve))
        yield from strata_disagreement(model, beta)


def continuity_correction_effect(model: ValidationModel, beta: Array) -> str:
    """A sentence on what the 0.5 does to Overall; empty if that does not show."""
    if model.method is None or model.takes_mover or not model.parts.corrected.any():
        return ""
    before = float(replace(model, correction=False).overall(beta).ve)
    after = float(model.overall(beta).ve)
    if np.isnan(after) or percent(before) == percent(after):
        return ""
    if np.isnan(before):
        return " Without the 0.5 there would be no overall estimate."
    verb, what = (
        "raises" if after > before else "lowers",
        "overall " if model.counts.stratified else "",
    )
    return f" The 0.5 {verb} {what}VE from {percent(before)} to {percent(after)}."


def pooling_agrees(model: ValidationModel, beta: Array) -> bool:
    """Whether pooling would leave VE about where it is."""
    return not differ_much(*(_ve(model, beta, each) for each in ("pooled", "standardized")))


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
            f"{count(positives[side])} positives observed in the "
            f"{quoted_group(counts.names[side])} group, so the interval of Overall may miss the "
            f"truth. {remedy}",
            Subject("sparse", (OVERALL,)),
        )


def _ve(model: ValidationModel, beta: Array, method: str) -> float:
    return float(replace(model, method=method).overall(beta).ve)


def _text(estimate: Estimate) -> str:
    return wording.estimate(*map(float, estimate))


def _interval_notes(model: ValidationModel, beta: Array, overall: Estimate) -> Iterator[str]:
    if model.interval == "mover" or np.isnan(overall.ve):
        return
    if model.takes_mover:
        yield Note(
            "Overall has the MOVER interval, which adds no 0.5, since the strata are sparse: "
            f"{_why_sparse(model.uncorrected)}.",
            Subject("mover", (OVERALL,)),
        )
        return
    if model.interval != "jeffreys" and not sparseness.too_sparse(model.uncorrected):
        return
    method = "standardized" if model.method == "mean_ratio" else model.method
    mover = replace(model, method=method, interval="mover", correction=False).overall(beta)
    how = "the standardized method with " if method != model.method else ""
    remedy = f"Choose {how}the MOVER interval, which gives {_text(mover)}."
    if model.interval == "jeffreys":
        yield from sparse_notes(
            model.counts, model.weighted, ADDED, "The Jeffreys interval", remedy
        )
    else:
        yield Caution(
            f"The strata are sparse, so the delta interval of Overall may miss the truth: "
            f"{_why_sparse(model.uncorrected)}.{continuity_correction_effect(model, beta)} "
            f"{remedy}",
            Subject("sparse", (OVERALL,)),
        )


def _why_sparse(cells: CellRisks) -> str:
    counts, strata = cells.counts, cells.covered.sum()
    if (alike := sparseness.alike_strata(cells).sum()) > 1:
        how = "were all alike" if cells.accuracy.perfect else "show no true case, or nothing else"
        return f"in {alike:,} of the {strata:,} strata, one group's tests {how}"
    if (positives := sparseness.positives(cells)).min() < sparseness.FEW_POSITIVES:
        group = counts.names[int(positives.argmin())]
        return (
            f"the {quoted_group(group)} group has under {sparseness.FEW_POSITIVES} confirmed cases "
            "in all"
        )
    side = int(sparseness.thinly_tested(cells).argmax())
    tests = count(counts.tested[cells.covered, side].sum())
    return (
        f"the {quoted_group(counts.names[side])} group's {tests} tests are spread over {strata:,} "
        "strata"
    )


def _leaning_notes(model: ValidationModel, beta: Array, ve: float) -> Iterator[str]:
    cells, weights, method = model.parts, model.weights, str(model.method)
    risk = cells.risk(beta).value
    if percent(1 - float(ratios.overall_ratio(risk, weights, method))) != percent(ve):
        return  # With an imperfect test, MOVER does not take a zero at face value.
    kind, ending = Note, "Its interval allows for that."
    if not model.takes_mover:
        kind, ending = Caution, "Its interval does not allow for that, and the MOVER interval does."
        if model.interval == "jeffreys":
            ending = "Trust its interval more than the estimate."
    half_case = cells.half_case_risk(beta)
    yield from zero_cell_notes(model.counts, risk, half_case, weights, method, ending, kind)


def _single_tests(model: ValidationModel, beta: Array) -> float:
    """The larger of the groups' shares of cases that lie where β cannot act: one test a cell."""
    counts, covered = model.counts, model.cells.covered[:, None]
    single = covered & (counts.tested == 1) & (counts.cases > 1) & (beta != 1)
    shares = divide((single * counts.cases).sum(axis=0), (covered * counts.cases).sum(axis=0))
    return float(np.nan_to_num(shares).max())


def _boundary_notes(model: ValidationModel, rows: Estimate, overall: Estimate) -> Iterator[str]:
    ve, lower, upper = map(float, overall)
    subject, names = Subject("boundary", (OVERALL,)), model.counts.names
    found = "positive test" if model.accuracy.perfect else "positives beyond the false ones"
    if np.isnan(ve):
        if model.parts.counts.untested.any() and model.pools:
            yield Note("No estimate for Overall: one group has cases but no tests.", subject)
        elif model.method != "mean_ratio" and not np.isnan(rows.ve).all():
            yield Note(f"No estimate for Overall: in all, the groups have no {found}.", subject)
    elif ve in (1, -np.inf):
        group, limit = (names[0], "lower") if ve == 1 else (names[1], "upper")
        cause = f"the {quoted_group(group)} group has no {found} in all"
        if not model.accuracy.perfect:
            cause = (
                f"the {quoted_group(group)} group's share of positives, weighted by its cases, is "
                "no more than false positives would give"
            )
        yield Caution(
            f"Overall is {percent(ve)} since {cause}. Only its {limit} limit says anything.",
            subject,
        )
    elif model.takes_mover and ve in (lower, upper) and upper < 1:
        yield Caution(
            "With so few tests a cell, this β biases the estimate of Overall as far as the end of "
            "its interval, which allows for the bias. Report the interval.",
            subject,
        )
    elif model.takes_mover and lower == -np.inf:
        yield Caution(
            f"Overall has no lower limit: all the {quoted_group(names[1])} group's positives could "
            "be false.",
            subject,
        )


def _confounding_notes(model: ValidationModel, beta: Array, ve: float) -> Iterator[str]:
    if model.method not in ("crude", "pooled") or model.cells.covered.sum() < 2 - model.pools:
        return
    standardized = _ve(model, beta, "standardized")
    if not differ_much(ve, standardized):
        return
    crude = _ve(model, beta, "crude") if model.pools else ve
    words = [
        f"{str(model.method).capitalize()} VE is {percent(ve)}, but {percent(standardized)} "
        "standardized for the strata."
    ]
    if model.pools and not model.cells.covered[model.counts.comparable].all():
        words.append(
            "The second leaves out the strata without tests; the first takes the others' tests "
            "to represent them, and adjusts for nothing."
        )
    else:
        if differ_much(ve, crude):
            words.append(_pooling_cause(model))
        if differ_much(crude, standardized):
            words.append("The groups have different mixes of strata, which confounds them.")
        if _single_tests(model, beta) <= _MATERIAL_SHARE:
            words.append("Report the standardized figure.")
    yield Caution(" ".join(words), Subject("confounding", (OVERALL,)))


def _pooling_cause(model: ValidationModel) -> str:
    counts = model.counts
    shares = divide(counts.tested, counts.cases)[counts.comparable]
    least, most = np.fmin.reduce(shares), np.fmax.reduce(shares)
    side = int(np.nan_to_num(divide(most, least)).argmax())
    if round_percent(least[side]) == round_percent(most[side]):
        return "Pooling applies β, and any 0.5, to the totals and not to each stratum."
    return (
        "Pooling gives most weight to the strata that were tested most: from "
        f"{percent(least[side])} to {percent(most[side])} of the "
        f"{quoted_group(counts.names[side])} group's cases were."
    )


def strata_disagreement(model: ValidationModel, beta: Array) -> Iterator[str]:
    """Cochran's Q, whatever the interval. For this test alone, a zero counts as half a case."""
    cells = model.cells if model.correction else replace(model, correction=True).cells
    risk, variance, _ = cells.risk(beta)
    log_variance = np.where(risk == 0, 1 / ADDED, divide(variance, risk**2)).sum(axis=-1)
    risk = np.where(risk == 0, cells.half_case_risk(beta), risk)
    ratio = np.where(cells.has_ratio, divide(risk[:, 0], risk[:, 1]), np.nan)
    yield from disagreement_notes(ratios.wald(ratio, log_variance, model.level), model.level)
