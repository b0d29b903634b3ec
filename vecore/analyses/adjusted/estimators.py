"""The estimator of each design. All take the same arguments."""

from collections.abc import Callable
from typing import Any, NamedTuple

import pandas as pd

from vecore.analyses.adjusted import follow_up_methods, methods
from vecore.display.phrases import joined
from vecore.stats.adjusted.fitting import fitted_result, study_of
from vecore.stats.adjusted.listed import analysed_people
from vecore.stats.adjusted.people import People
from vecore.stats.adjusted.result import AdjustedResult
from vecore.stats.adjusted.study import Study
from vecore.stats.follow_up.people import followed_people
from vecore.stats.follow_up.result import fitted_follow_up
from vecore.stats.follow_up.study import follow_up_study
from vecore.stats.validation.arguments import PerCell
from vecore.tables.schema import FOLLOW_UP


class Estimator(NamedTuple):
    name: str  # In the public API.
    study: Callable[[pd.DataFrame, str, Any, PerCell, float], Study]
    result: Callable[[pd.DataFrame, str, Any, PerCell, str | None, float], AdjustedResult]
    people: Callable[[pd.DataFrame, str, Any], People]
    model_methods: Callable[[Any, Any], str]
    timing_methods: Callable[[Any, Any], str]  # Of VE by time, which not every output shows.

    def methods(self, result: AdjustedResult, model: Any) -> str:
        return joined(self.model_methods(result, model), self.timing_methods(result, model))


def estimator_of(design: str) -> Estimator:
    if design == FOLLOW_UP:
        paragraphs = follow_up_methods.model_methods, follow_up_methods.timing_methods
        return Estimator("follow_up_ve", follow_up_study, fitted_follow_up, _followed, *paragraphs)
    return Estimator(
        "adjusted_ve",
        study_of,
        fitted_result,
        analysed_people,
        methods.model_methods,
        methods.timing_methods,
    )


def _followed(records: pd.DataFrame, _: str, wanted: Any) -> People:
    return followed_people(records, wanted)[0]
