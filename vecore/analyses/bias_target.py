"""The result whose biases are explored. Sensitivity, Bayesian and Elicitation know only this."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from vecore.analyses.analysis import Analysis
from vecore.analyses.estimate.bias_choices import BiasChoices, ChosenBiases, biases_of
from vecore.analyses.estimate.choices import EstimateChoices
from vecore.analyses.estimate.estimators import (
    bias_fields,
    estimate_code,
    plain_arguments,
    uncorrected,
)
from vecore.analyses.estimate.methods import estimate_methods
from vecore.analyses.estimate.outdated_prior import outdated_betas
from vecore.base.notes import Caution
from vecore.display import snippets
from vecore.stats.bias.biases import ACCURACY, BETA, CONFOUNDER, TEST
from vecore.stats.bias.refitted import RefittedModel
from vecore.stats.bias.result import BiasResult
from vecore.stats.ratios import Estimate


class ConfoundingBenchmark(NamedTuple):
    """By how much leaving a measured term out multiplies the ratio."""

    term: str
    factor: float


class BiasTarget:
    """A table's own estimate. Another analysis subclasses this, and is in `bias_targets`."""

    name, title = "estimate", "The table's estimate"
    # Other analyses' choices that it follows, and the table's that it does not.
    follows: tuple[str, ...] = ()
    ignores: tuple[str, ...] = ()

    def __init__(self, analysis: Analysis) -> None:
        self.analysis = analysis

    @property
    def is_offered(self) -> bool:
        return True

    @property
    def assumed(self) -> tuple[str, ...]:
        """In reading the file, as far as it bears on this result."""
        return self.analysis.data.assumed

    @property
    def has_tests(self) -> bool:
        """Whether it is corrected by a validation set, in which each cell has its own β."""
        return self.analysis.data.has_tests

    @property
    def inputs(self) -> object:
        """What `result` depends on, beside the table and the groups."""
        return self.has_tests or self.analysis.of(EstimateChoices)

    @property
    def fields(self) -> tuple[str, ...]:
        """The biases among `BiasChoices` that apply. None, if there is no result."""
        return bias_fields(self.analysis)

    @property
    def betas(self) -> Mapping[Any, float]:
        return self.analysis.of(BiasChoices).betas

    @property
    def biases(self) -> ChosenBiases:
        return biases_of(self.analysis)

    def with_biases(self, choices: BiasChoices) -> Analysis:
        return self.analysis.using(choices)

    def outdated_notes(self) -> Iterator[str]:
        return outdated_betas(self.analysis, None if self.has_tests else self.biases.choices.betas)

    def unused_cautions(self, result: BiasResult) -> Iterator[Caution]:
        model = result.model
        others = [x for x in (*ACCURACY, *CONFOUNDER) if x not in model.fields]
        if self.biases.biases(tuple(others)).has():
            obstacles = model.obstacles if isinstance(model, RefittedModel) else {}
            reasons = (
                obstacles.get(x, "They do not apply to this design or overall method.")
                for x in others
                if x in ACCURACY and self.biases.biases((x,)).has()
            )
            yield Caution(
                "Some biases that were set are not allowed for in this VE. "
                + (" ".join(dict.fromkeys(reasons)) or "Only an adjusted VE takes a confounder.")
            )

    def result(self) -> BiasResult:
        """With no bias. Its `model` says how it follows them."""
        return uncorrected(self.analysis)

    def for_posterior(self) -> BiasResult:
        """The normal approximation is read off the 95% interval, whatever level is shown."""
        return uncorrected(replace(self.analysis, level=0.95))

    def confounding_benchmarks(self) -> list[ConfoundingBenchmark]:
        return []

    @property
    def negative_controls(self) -> Mapping[str, str]:
        """Those that can be chosen, each with its name."""
        return {}

    def negative_control(self, key: str) -> Estimate:
        raise KeyError(key)

    def methods(self, result: BiasResult) -> str:
        return estimate_methods(self.analysis, result)

    def correction_methods(self, result: BiasResult) -> str:
        fields = result.model.fields
        return (fields != BETA) * (
            "Misrecorded vaccination was undone first, "
            + ("then any errors of the test, " if TEST[0] in fields else "")
            + "then β. Each arm of the interval was stretched by the ratio of the delta-method "
            "errors with and without the corrections, or taken from Fieller's method where a "
            "corrected count is near 0."
        )

    def code(self, biases: dict[str, Any]) -> str:
        tipping = snippets.call("result.tipping_points", self.analysis.threshold)
        return estimate_code(self.analysis, f"print({tipping})\nprint(result.e_values)", **biases)

    def posterior_code(self, arguments: dict[str, Any]) -> list[str]:
        """The lines that make `result`, from the keywords of `bayesian_ve`."""
        own = {} if self.has_tests else plain_arguments(self.analysis)
        return [
            snippets.load_table(self.analysis.data),
            snippets.run_estimator("result", "bayesian_ve", **(arguments | own)),
        ]
