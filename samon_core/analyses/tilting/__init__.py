"""The sensitivity analysis that tilts leavers by α: from a plan to curves, intervals and contrasts."""
