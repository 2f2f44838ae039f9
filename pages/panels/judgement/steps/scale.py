"""Step 3: where on the scale a change matters."""

import streamlit as st

from pages.panels.judgement import bias_panel, plausibility_views
from pages.state.workspace import workspace
from pages.widgets import controls, display
from samon_core.analyses.tilting.judgement.opinions import Opinion
from samon_core.analyses.tilting.results import Analysis
from samon_core.output.charts import consultation

DETAILS = "the bias function"
_OWN = "As set for this trial"
_SHAPE = ("bias_shape", "bias_a", "bias_b", "bias_points")


def _choose(name: str) -> None:
    if name == _OWN:
        workspace().form.update(workspace().form["own_bias"])
    else:
        bias_panel.use_preset(name)


def _choices(analysis: Analysis) -> dict[str, str]:
    choices = {
        name: name for name in [*([_OWN] if "own_bias" in workspace().form else []), *bias_panel.PRESETS]
    }
    if better := analysis.trial.outcome.better:
        low, high = ("better", "worse") if better == "lower" else ("worse", "better")
        choices[bias_panel.LOW] += f" (the {low} end)"
        choices[bias_panel.HIGH] += f" (the {high} end)"
    return choices


def show(analysis: Analysis, opinion: Opinion) -> None:
    display.question(
        f"Where on the {analysis.trial.outcome.name} scale does a change most affect who leaves?",
        "Not sure? Leave it as it is and go on. This too is one setting for the whole panel.",
    )
    form, preset = workspace().form, bias_panel.preset_in_use()
    if preset is None:  # keep the way back to it
        form["own_bias"] = {name: form[name] for name in _SHAPE}
    choices = _choices(analysis)
    answers, picture = st.columns([1, 2], gap="small")
    with answers:
        controls.controlled(
            st.radio, "A change matters most", "bias_preset", preset or _OWN, _choose,
            options=list(choices), format_func=choices.get,
        )  # fmt: skip
    with picture:
        display.chart(
            "matters", consultation.where_it_matters, analysis.trial, analysis.bias, 380, downloads=False
        )


def details(analysis: Analysis, opinion: Opinion) -> None:
    plausibility_views.scale(analysis, opinion)
