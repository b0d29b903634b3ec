"""Parts of the Bayesian page."""
