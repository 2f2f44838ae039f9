"""Estimates, resampling, intervals, contrasts and plausibility."""
