"""How long an analysis will take, by the models' own reckoning and before anything is fitted."""

from samon_core.analyses.grids import AUTO
from samon_core.analyses.tilting.checks.model_checks import seconds_to_check_specs
from samon_core.analyses.tilting.planning.plan import Plan
from samon_core.analyses.tilting.planning.settings import DEFAULT_ALPHA
from samon_core.resampling.interval_kinds import uses_jackknife

BOOTSTRAP = "the bootstrap"
_CLOSER_LOOKS, _ALPHA_A_LOOK = 3, 16  # usual, in the search for a tipping point


def seconds_by_part(plan: Plan, *, checked: bool) -> dict[str, float]:
    """On one core. `checked` adds the model's check."""
    alphas = len(DEFAULT_ALPHA if plan.settings.alpha == AUTO else plan.tilting.alpha)

    def once(alphas: int, jackknife: bool) -> float:
        return sum(spec.seconds(alphas, jackknife=jackknife) for spec in plan.specs)

    fit = once(alphas, False)
    recipe = plan.recipe(jackknife=plan.jackknife_in_draws) if plan.settings.bootstrap else None
    looks_again = plan.model.is_one_step and uses_jackknife(plan.interval) and len(plan.specs) > 1 < alphas
    return {
        "the fit": fit,
        "the jackknife": once(alphas, plan.jackknife) - fit,
        BOOTSTRAP: plan.settings.bootstrap * recipe.at((0.0,) * alphas).seconds_a_draw() if recipe else 0.0,
        "any tipping point": looks_again * _CLOSER_LOOKS * once(_ALPHA_A_LOOK, True),
        "the model's check": seconds_to_check_specs(plan.specs) if checked else 0.0,
    }
