"""The estimates that an analysis gives, chosen by what its table's columns allow."""

from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from vecore.analyses.analysis import Analysis
from vecore.base import wording
from vecore.base.notes import Caution, cautions_first
from vecore.stats.case_control_ve import case_control_ve
from vecore.stats.cohort_ve import cohort_ve
from vecore.stats.result import (
    CORRECTED,
    NON_SPECIFIC,
    PLAIN,
    Result,
    estimates_as_text,
    ve_heading,
)
from vecore.stats.validation.validation_ve import INTERVALS, ValidationResult, validation_ve
from vecore.tables.schema import OVERALL

METHOD_NAMES = {
    "standardized": "Standardized",
    "mantel_haenszel": "Mantel-Haenszel",
    "crude": "Crude",
    "mean_ratio": "Mean of ratios",
    "pooled": "Pooled",
    None: "None (subgroups overlap)",
}
INTERVAL_NAMES = {"delta": "Delta method", "jeffreys": "Jeffreys"}


@dataclass(frozen=True, eq=False)
class Estimates:
    """Results by name, the main one last."""

    results: dict[str, Result]
    notes: list[str]
    settings: dict[str, str]  # The choices behind them, for downloads.

    @property
    def caption(self) -> tuple[str, ...]:
        choices = (f"{name}: {value}" for name, value in self.settings.items())
        return f"{self.main.group} against {self.main.reference}", *choices

    @property
    def main(self) -> Result:
        return list(self.results.values())[-1]

    @property
    def has_overall(self) -> bool:
        return bool(self.main.table["stratum"].iloc[-1] == OVERALL)

    def numbers(self) -> pd.DataFrame:
        """Every result in one long table, for download."""
        about = {"group": self.main.group, "reference": self.main.reference} | self.settings
        tables = [
            result.table.assign(estimate=name, level=result.level, **about)
            for name, result in self.results.items()
        ]
        return pd.concat(tables, ignore_index=True)

    def shown(self) -> pd.DataFrame:
        """The results side by side, as text."""
        columns = {"Stratum": self.main.table["stratum"].tolist()}
        for name, result in self.results.items():
            columns[ve_heading(name, result.level)] = estimates_as_text(result.table)
        return pd.DataFrame(columns)


def estimates(analysis: Analysis) -> Estimates:
    if not analysis.data.has_tests:
        result = uncorrected(analysis)
        return Estimates({PLAIN: result}, result.notes, _settings(analysis))
    analysis, notes = poolable(analysis, one_beta_per_group(analysis))
    raw, main = uncorrected(analysis), corrected(analysis)
    notes += main.notes
    if (
        analysis.overall not in (None, "pooled")
        and main.model.counts.untested.any()
        and len(main.table) > 2
    ):
        notes.append("The non-specific Overall still covers the strata that have no tests.")
    results = {NON_SPECIFIC: raw, CORRECTED: main}
    return Estimates(results, cautions_first(notes), _settings(analysis))


def _settings(analysis: Analysis) -> dict[str, str]:
    settings = {"overall": METHOD_NAMES[analysis.overall]} if len(analysis.data.strata) > 1 else {}
    if analysis.data.has_tests:
        settings["corrected interval"] = INTERVAL_NAMES[analysis.interval]
        for group in analysis.groups:
            betas = [
                wording.number(beta, 6) for cell, beta in analysis.betas.items() if cell[1] == group
            ]
            each = betas if len(set(betas)) > 1 else betas[:1]
            settings[f"β {group}"] = wording.listing(each, most=30)
    return settings


def uncorrected(analysis: Analysis) -> Result:
    estimator = case_control_ve if analysis.data.kind == "case_control" else cohort_ve
    return estimator(analysis.data.table, **uncorrected_arguments(analysis))


def uncorrected_arguments(analysis: Analysis) -> dict[str, Any]:
    return {
        # With nothing to correct, pooling the strata is what the crude method does.
        "overall": "crude" if analysis.overall == "pooled" else analysis.overall,
        "group": analysis.group,
        "reference": analysis.reference,
        "level": analysis.level,
    }


def corrected(analysis: Analysis) -> ValidationResult:
    return validation_ve(analysis.data.table, **corrected_arguments(analysis))


def corrected_arguments(analysis: Analysis) -> dict[str, Any]:
    return uncorrected_arguments(analysis) | {
        "overall": analysis.overall,
        "beta": analysis.betas,
        "interval": analysis.interval,
        "correction": analysis.correction,
        "sensitivity": {group: analysis.sensitivity.get(group, 1.0) for group in analysis.groups},
        "specificity": {group: analysis.specificity.get(group, 1.0) for group in analysis.groups},
    }


def one_beta_per_group(analysis: Analysis) -> bool:
    return len({(group, beta) for (_, group), beta in analysis.betas.items()}) == 2


def poolable(analysis: Analysis, can_pool: bool) -> tuple[Analysis, list[str]]:
    """The analysis, standardized with a caution if it asks for pooling and cannot have it."""
    if analysis.overall != "pooled" or can_pool:
        return analysis, []
    return replace(analysis, overall="standardized"), [
        Caution(
            "Overall is standardized here, not pooled: pooling takes one β for each group. "
            'To pool, switch on "Tie strata" on the Sensitivity page.'
        )
    ]


def all_methods(analysis: Analysis) -> pd.DataFrame:
    """Overall VE by every method and interval that the table allows, as text."""
    rows = []
    for method in analysis.data.methods:
        choice = replace(analysis, overall=method)
        row = {"Overall method": METHOD_NAMES[method]}
        name = NON_SPECIFIC if analysis.data.has_tests else PLAIN
        row[ve_heading(name, analysis.level)] = estimates_as_text(uncorrected(choice).table)[-1]
        for interval in INTERVALS if analysis.data.has_tests else ():
            row[f"{CORRECTED}, {INTERVAL_NAMES[interval]}"] = (
                estimates_as_text(corrected(replace(choice, interval=interval)).table)[-1]
                if method != "pooled" or one_beta_per_group(analysis)
                else "needs one β for each group"
            )
        rows.append(row)
    return pd.DataFrame(rows)
