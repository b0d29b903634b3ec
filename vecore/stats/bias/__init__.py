"""Bias in case-control, test-negative and cohort tables, which have no validation set."""
