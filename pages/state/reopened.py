"""A saved analysis's settings, as a user would have typed them."""

from dataclasses import astuple

from pages.state.carry_over import fit_weights_to
from pages.state.form import AS_TYPED, Form, new_form, per_arm
from samon_core.analyses.conventional.results import ConventionalAnalysis
from samon_core.analyses.grids import as_grid
from samon_core.analyses.tilting.planning.setting_kinds import LEAVE_ONE_OUT
from samon_core.analyses.tilting.results import Analysis
from samon_core.output.sentences.conclusions import good_sign


def _alpha(alpha: tuple[float, ...] | str) -> Form:
    if isinstance(alpha, str):
        return {}
    if 0 in alpha and (grid := as_grid(alpha)):
        return {"alpha_grid": tuple(map(float, grid))}
    if 0 not in alpha:
        alpha = tuple(sorted({0.0, *alpha}))
    return {"alpha_list": alpha} if len(set(alpha)) > 1 else {}


def _margin(margin: float, good: int) -> Form:
    if margin and good:
        return {
            "margin_kind": "important" if margin * good > 0 else "non-inferior",
            "margin_size": abs(margin),
        }
    return {"margin_kind": "value" if margin else "none", "margin_size": margin}


def form_of(analysis: Analysis) -> Form:
    settings, bias, estimand = analysis.settings, analysis.bias, analysis.estimand
    form = new_form(analysis.trial) | {name: getattr(settings, name) for name in AS_TYPED}
    form |= _alpha(settings.alpha) | _margin(settings.margin, good_sign(analysis))
    form |= zip(("bias_lower", "bias_upper", "bias_a", "bias_b"), astuple(bias)[:4], strict=True)
    form.update(
        bias_shape="points" if bias.points else "beta",
        bias_points=bias.points,
        estimand=estimand.kind,
        reason_weights=dict(settings.reason_weights),
        exclusions=analysis.exclusions,
        opinions=analysis.opinions,
        opinion=analysis.opinion and analysis.opinion.name,
        draws=settings.bootstrap or form["draws"],
    )
    fit_weights_to(analysis.trial, form)
    if settings.resample == settings.default_of("resample"):
        form["resample"] = None  # so that it follows a change of model
    form |= {"threshold": estimand.threshold} if estimand.is_share else {}
    form |= {"leave_one_out": True} if settings.folds == LEAVE_ONE_OUT else {"folds": settings.folds}
    for label in analysis.trial.labels:
        if pair := dict(settings.arm_bandwidths).get(label, settings.bandwidths):
            names = (per_arm(name, label) for name in ("manual", "sigma_h", "sigma_f"))
            form |= zip(names, (True, *pair), strict=True)
    if study := analysis.simulation:
        form.update(
            study_trials=study.trials,
            study_size=study.design.sample_size,
            study_draws=study.design.draws,
            study_jackknife=study.plan.interval,
            study_truth=None if study.design.truth == settings.model else study.design.truth,
        )
    return form


def question_of(result: ConventionalAnalysis) -> Form:
    """The settings that a comparison shares with our own analysis, for a file that holds it alone."""
    settings = result.settings
    shared = {name: getattr(settings, name) for name in ("target", "level", "estimand")}
    return (
        shared | {"exclusions": result.exclusions} | _margin(settings.margin, result.trial.outcome.good_sign)
    )
