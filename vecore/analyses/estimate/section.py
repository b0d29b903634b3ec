"""The estimates that the table's columns allow."""

from contextlib import suppress

import pandas as pd

from vecore.analyses.analysis import Analysis
from vecore.analyses.estimate.bias_choices import biases_of
from vecore.analyses.estimate.cell_tables import bounds_summary, cell_summary
from vecore.analyses.estimate.choices import (
    INTERVAL_NAMES,
    METHOD_NAMES,
    EstimateChoices,
    one_beta_per_group,
    overall_methods,
)
from vecore.analyses.estimate.estimators import as_run, corrected, estimate_code, uncorrected
from vecore.analyses.estimate.methods import estimate_methods
from vecore.analyses.estimate.outdated_prior import outdated_betas
from vecore.base.errors import InputError
from vecore.base.notes import Note, cautions_first
from vecore.base.wording import listing, number
from vecore.display.forest import forest
from vecore.display.period_curve import period_details
from vecore.display.phrases import beside_non_specific
from vecore.display.section import Details, Section, Table, Worksheet, stacked
from vecore.reading.dataset import Dataset
from vecore.stats.case_control_ve import case_control_ve
from vecore.stats.cohort_ve import CohortResult
from vecore.stats.prevented import prevented_sentence
from vecore.stats.result import (
    CORRECTED,
    NON_SPECIFIC,
    PLAIN,
    Result,
    estimates_as_text,
    ve_heading,
)
from vecore.stats.validation.validation_ve import ValidationResult


class EstimateSection(Section):
    def __init__(self, analysis: Analysis) -> None:
        self.analysis, notes = as_run(analysis)
        self.data = data = analysis.data
        self.choices = self.analysis.of(EstimateChoices)
        raw = uncorrected(self.analysis)
        self.result: Result = raw
        results: dict[str, Result] = {PLAIN: raw}
        if data.has_tests:
            self.result = main = corrected(self.analysis)
            results = {NON_SPECIFIC: raw, CORRECTED: main}
        self.headline, notes = self.result.sentence(), [*notes, *self.result.notes]
        if data.has_tests:
            ve, combined = main.table["ve"], self.choices.overall not in (None, "pooled")
            # Where a stratum has no estimate, the two overall figures may cover different strata.
            if ve.notna().all() and (main.has_overall or len(ve) == 1):
                self.headline = beside_non_specific(
                    self.headline, main.closing, raw.table["ve"].iloc[-1]
                )
            if combined and main.model.counts.untested.any() and len(ve) > 2:
                notes.append("The non-specific Overall still covers the strata that have no tests.")
        elif biases_of(analysis).biases(raw.model.fields).has():
            notes.append("This is not corrected for the biases that were set: see Sensitivity.")
        if analysis.data.has_tests:
            notes += outdated_betas(analysis)
        self.notes = cautions_first(notes)

        tables, settings = {name: x.table for name, x in results.items()}, self._settings(data)
        group, reference = self.choices.groups
        self.estimates = stacked(
            tables, level=raw.level, group=group, reference=reference, **settings
        )
        caption = raw.compared(), *(f"{name}: {x}" for name, x in settings.items())
        self.figure = forest(tables, analysis.level, self.estimates, caption)
        columns = {ve_heading(name, raw.level): estimates_as_text(x) for name, x in tables.items()}
        shown = pd.DataFrame({"Stratum": raw.table["stratum"], **columns})
        self.table = Table(shown, "VE by stratum", total=raw.has_overall)

    def _settings(self, data: Dataset) -> dict[str, str]:
        """The choices behind the numbers, for downloads."""
        settings = {"overall": METHOD_NAMES[self.choices.overall]} if len(data.strata) > 1 else {}
        if "set" in data.table:
            settings["method"] = METHOD_NAMES[self.choices.overall or "conditional"]
            settings.pop("overall", None)
        if data.periods > 1:
            within = isinstance(self.result, CohortResult) and self.result.within_periods
            settings["periods"] = "compared within" if within else "added up"
        if isinstance(self.result, ValidationResult):
            settings["corrected interval"] = _interval_name(self.result)
            for group, own in zip(self.choices.groups, self.result.betas.T, strict=True):
                betas = [number(beta, 6) for beta in own]
                settings[f"β {self.result.name(group)}"] = listing(
                    betas if len(set(betas)) > 1 else betas[:1], most=30
                )
        return settings

    def more(self) -> Details:
        yield from self.by_period()
        yield Worksheet("Estimates", self.estimates)
        yield from self.prevented()
        yield from self.selective_testing()

    def prevented(self) -> Details:
        result = self.result
        rows = result.prevented if isinstance(result, CohortResult | ValidationResult) else None
        if (
            rows is not None
            and result.has_overall
            and (said := prevented_sentence(rows, result.level))
        ):
            yield Note(said)
            yield Worksheet("Prevented", rows)

    def by_period(self) -> Details:
        if isinstance(result := self.result, CohortResult) and result.by_period is not None:
            yield from period_details(result.by_period, result.level, (result.compared(),))

    def selective_testing(self) -> Details:
        if not isinstance(self.result, ValidationResult):
            return
        yield (
            "β is how many times likelier a true case was to be tested than another illness. "
            "α is the same choice on another scale: the log odds ratio of going untested."
        )
        yield Table(cell_summary(self.result), "β and α in each cell", labels=2)
        yield Worksheet("Cells", self.result.cells)
        yield (
            "With no assumption at all, the untested could all be true cases, or none of them. "
            "These limits leave out sampling error."
        )
        yield Table(bounds_summary(self.result), "Bounds with no assumption about testing")
        yield Worksheet("Bounds", self.result.bounds)

    def all_methods(self) -> Details:
        """Overall VE by every method and interval that the table allows."""
        analysis, has_tests, rows = self.analysis, self.analysis.data.has_tests, []
        for method in overall_methods(analysis.data):
            plain = uncorrected(analysis.choosing(EstimateChoices, overall=method)).table
            heading = ve_heading(NON_SPECIFIC if has_tests else PLAIN, analysis.level)
            row = {"Overall method": METHOD_NAMES[method], heading: estimates_as_text(plain)[-1]}
            for name in ("delta", "mover", "jeffreys") if has_tests else ():
                chosen = analysis.choosing(EstimateChoices, overall=method, interval=name)
                if method == "pooled" and not one_beta_per_group(analysis):
                    text = "needs one β for each group"
                elif (result := corrected(chosen)).model.interval != name:
                    text = "not for this method"
                else:
                    text = estimates_as_text(result.table)[-1]
                row[f"{CORRECTED}, {INTERVAL_NAMES[name]}"] = text
            rows.append(row)
        yield Table(table := pd.DataFrame(rows), "Overall VE by each method")
        yield from self._as_test_negative() if has_tests else ()
        yield Worksheet("Methods", table)

    def _as_test_negative(self) -> Details:
        table, (group, reference) = self.analysis.data.table, self.choices.groups
        counts = table.assign(cases=table["positive"], controls=table["tested"] - table["positive"])
        cells = counts.groupby([x for x in ("stratum", "group") if x in table], sort=False)
        sums = cells[["cases", "controls"]].sum().reset_index()
        with suppress(InputError):  # As where nobody was tested.
            alone = case_control_ve(
                sums, group=group, reference=reference, level=self.analysis.level
            )
            if alone.table["ve"].notna().iloc[-1]:
                yield Note(
                    f"The tested alone, as a test-negative study, give {alone.with_interval()}. "
                    "That needs the same β in both groups, and no effect on other illness."
                )

    def methods(self) -> str:
        return estimate_methods(self.analysis, self.result)

    def code(self) -> str:
        return estimate_code(self.analysis)


def _interval_name(result: ValidationResult) -> str:
    rows, overall = result.model.row_interval, result.model.overall_interval
    return INTERVAL_NAMES[rows] + (
        f", {INTERVAL_NAMES[overall]} for Overall" if overall != rows else ""
    )
