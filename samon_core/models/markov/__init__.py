"""The published model: leaving and the next outcome depend on the last outcome, smoothed by kernels."""
