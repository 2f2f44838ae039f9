"""How long an analysis will take, by the models' own reckoning and before anything is fitted."""

from samon_core.analyses.grids import AUTO
from samon_core.analyses.tilting.checks.model_checks import seconds_to_check_specs
from samon_core.analyses.tilting.planning.plan import Plan
from samon_core.analyses.tilting.planning.settings import DEFAULT_ALPHA
from samon_core.resampling.interval_kinds import uses_jackknife

BOOTSTRAP = "the bootstrap"
# Between the grid's points, a standard error by jackknife needs another jackknife.
_LOOKS_FOR_A_TIPPING_POINT, _LOOKS_AN_OPINION, _ALPHA_A_LOOK = 3, 2, 16


def _seconds_a_look(plan: Plan) -> float:
    if not (plan.model.is_one_step and uses_jackknife(plan.interval)):
        return 0.0
    control, *actives = (
        spec.seconds(_ALPHA_A_LOOK, jackknife=True)
        for spec in sorted(plan.specs, key=lambda spec: spec.arm.label != plan.trial.control)
    )
    return sum(control + active for active in actives)


def seconds_to_tip(plan: Plan) -> float:
    """On one core, to find the tipping points. It costs nothing where the conclusion holds throughout."""
    is_sought = plan.settings.alpha == AUTO or len(plan.tilting.alpha) > 1
    return is_sought * _LOOKS_FOR_A_TIPPING_POINT * _seconds_a_look(plan)


def seconds_by_part(plan: Plan, *, checked: bool) -> dict[str, float]:
    """On one core. `checked` adds the model's check."""
    alphas = len(DEFAULT_ALPHA if plan.settings.alpha == AUTO else plan.tilting.alpha)

    def once(alphas: int, jackknife: bool) -> float:
        return sum(spec.seconds(alphas, jackknife=jackknife) for spec in plan.specs)

    fit = once(alphas, False)
    recipe = plan.recipe(jackknife=plan.jackknife_in_draws) if plan.settings.bootstrap else None
    return {
        "the fit": fit,
        "the jackknife": once(alphas, plan.jackknife) - fit,
        BOOTSTRAP: plan.settings.bootstrap * recipe.at((0.0,) * alphas).seconds_a_draw() if recipe else 0.0,
        "the verdicts": len(plan.opinions) * _LOOKS_AN_OPINION * _seconds_a_look(plan),
        "the model's check": seconds_to_check_specs(plan.specs) if checked else 0.0,
    }
