"""Missed visits, the fitted model and its checks."""
