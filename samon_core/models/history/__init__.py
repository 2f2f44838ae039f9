"""The history model, our own extension: regressions on earlier outcomes and on covariates."""
