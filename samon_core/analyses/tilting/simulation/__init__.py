"""Trials drawn from a known truth, to measure the method's bias and coverage."""
