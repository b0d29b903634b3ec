"""The Bayesian sensitivity analysis of Scharfstein et al. (2006)."""
