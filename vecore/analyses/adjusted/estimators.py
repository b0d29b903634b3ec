"""The estimator of each design. All take the same arguments."""

from collections.abc import Callable
from typing import Any, NamedTuple

import pandas as pd

from vecore.analyses.adjusted import follow_up_methods, methods
from vecore.stats.adjusted.fitting import fitted_result, study_of
from vecore.stats.adjusted.result import AdjustedResult
from vecore.stats.adjusted.study import Study
from vecore.stats.follow_up.result import fitted_follow_up
from vecore.stats.follow_up.study import follow_up_study
from vecore.stats.validation.arguments import PerCell
from vecore.tables.schema import FOLLOW_UP


class Estimator(NamedTuple):
    name: str  # In the public API.
    study: Callable[[pd.DataFrame, str, Any, PerCell, float], Study]
    result: Callable[[pd.DataFrame, str, Any, PerCell, str | None, float], AdjustedResult]
    methods: Callable[[Any, Any], str]


def estimator_of(design: str) -> Estimator:
    if design == FOLLOW_UP:
        paragraph = follow_up_methods.methods_paragraph
        return Estimator("follow_up_ve", follow_up_study, fitted_follow_up, paragraph)
    return Estimator("adjusted_ve", study_of, fitted_result, methods.methods_paragraph)
