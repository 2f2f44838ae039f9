"""Timings and simulation studies. See docs/performance.md."""
