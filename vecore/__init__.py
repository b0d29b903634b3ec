"""Vaccine efficacy from imperfect field data.

The names in `__all__` are the public API. Every other module and name is internal.
"""

from vecore.base.importing import collection_paused

with collection_paused():
    from vecore.base.errors import InputError
    from vecore.display.result_plots import plotly_figure
    from vecore.people.line_list.weekly import weekly_table
    from vecore.reading.read import read_table
    from vecore.stats.adjusted.adjusted_ve import adjusted_ve
    from vecore.stats.bayesian.bayesian_ve import bayesian_ve
    from vecore.stats.bayesian.prior import BetaPrior, fit_chips, fit_prior, pool_priors
    from vecore.stats.case_control_ve import case_control_ve
    from vecore.stats.cohort_ve import cohort_ve
    from vecore.stats.follow_up.follow_up_ve import follow_up_ve
    from vecore.stats.indirect.community_ve import community_ve
    from vecore.stats.indirect.household_ve import household_ve
    from vecore.stats.over_time.over_time_ve import over_time_ve
    from vecore.stats.planning.allocate_tests import allocate_tests
    from vecore.stats.planning.sample_size import sample_size
    from vecore.stats.planning.screening_sample_size import screening_sample_size
    from vecore.stats.pooled_ve import pooled_ve
    from vecore.stats.result import Result, plot_result
    from vecore.stats.screening.screening_ve import screening_ve
    from vecore.stats.validation.validation_ve import validation_ve
    from vecore.tables.samples import sample

plot_result.register(Result, plotly_figure)

__all__ = [
    "BetaPrior",
    "InputError",
    "Result",
    "adjusted_ve",
    "allocate_tests",
    "bayesian_ve",
    "case_control_ve",
    "cohort_ve",
    "community_ve",
    "fit_chips",
    "fit_prior",
    "follow_up_ve",
    "household_ve",
    "over_time_ve",
    "pool_priors",
    "pooled_ve",
    "read_table",
    "sample",
    "sample_size",
    "screening_sample_size",
    "screening_ve",
    "validation_ve",
    "weekly_table",
]
