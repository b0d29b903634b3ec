"""Vaccine efficacy from imperfect field data.

The names in `__all__` are the public API. Every other module and name is internal.
"""

from vecore.bayesian.estimate import bayesian_ve
from vecore.bayesian.prior import BetaPrior, fit_chips, fit_prior, pool_priors
from vecore.case_control import case_control_ve
from vecore.cohort import cohort_ve
from vecore.errors import InputError
from vecore.line_list.weekly import weekly_table
from vecore.over_time.estimate import over_time_ve
from vecore.planning.allocate import allocate_tests
from vecore.planning.screening import screening_sample_size
from vecore.reading.read import read_table
from vecore.screening.estimate import screening_ve
from vecore.tables.samples import sample
from vecore.validation.estimate import validation_ve

__all__ = [
    "BetaPrior",
    "InputError",
    "allocate_tests",
    "bayesian_ve",
    "case_control_ve",
    "cohort_ve",
    "fit_chips",
    "fit_prior",
    "over_time_ve",
    "pool_priors",
    "read_table",
    "sample",
    "screening_sample_size",
    "screening_ve",
    "validation_ve",
    "weekly_table",
]
