"""Vaccine efficacy from imperfect field data.

The names in `__all__` are the public API. Every other module and name is internal.
"""

from vecore.cohort import cohort_ve
from vecore.errors import InputError
from vecore.tables.read import read_table
from vecore.tables.samples import sample
from vecore.validation.estimate import validation_ve

__all__ = ["InputError", "cohort_ve", "read_table", "sample", "validation_ve"]
