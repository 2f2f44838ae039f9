"""Estimates, jackknife, bootstrap and intervals. These know the protocol, and no model."""
