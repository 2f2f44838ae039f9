"""How missed visits are to be filled in. The settings import this, so it loads no kernel."""

from dataclasses import dataclass

MATCH_OUTCOME, MATCH_PROPENSITY, TRUNCATE = "match-outcome", "match-propensity", "truncate"
GAP_METHODS = (MATCH_OUTCOME, MATCH_PROPENSITY, TRUNCATE)
# In the kernel's order, after the intercept.
PREDICTORS = {
    "previous": "Previous score",
    "next": "Next seen score",
    "skipped": "Further visits missed",
    "next-by-skipped": "Next score × visits missed",
    "left-early": "Visits left early",
}


@dataclass(frozen=True)
class FillingRule:
    """One of `GAP_METHODS`, how many filled copies of an arm to make, and which `PREDICTORS` to match on."""

    method: str
    imputations: int
    predictors: tuple[str, ...]
    seed: int
    whole_history: bool = False  # whether the baseline, the other visits and covariates predict too
