"""Likelihoods, their variances, and pooling; the same for every design."""
