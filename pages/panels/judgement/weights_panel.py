"""The weight of each reason for leaving, in words or as numbers."""

from collections import Counter
from collections.abc import Sequence
from functools import partial

import streamlit as st

from pages.state.workspace import workspace
from pages.widgets import controls, display
from pages.widgets.display import literal
from samon_core.analyses.tilting.judgement.leavers import leavers_reasons
from samon_core.analyses.tilting.planning.reason_weights import MOST_WEIGHT, weights_by_arm
from samon_core.analyses.tilting.results import Analysis
from samon_core.output.sentences import consultation
from samon_core.output.sentences.consultation import WEIGHT_WORDS
from samon_core.output.sentences.wording import arm_title
from samon_core.output.tables.reason_tables import WEIGHTS_KEY
from samon_core.text import listing, plain_number

_MOST_IN_VIEW, _HEIGHT = 7, 290


def _weights() -> dict[str, dict[str, float]]:
    work = workspace()
    return weights_by_arm(work.trial, tuple(work.form["reason_weights"].items()))


def _set(reason: str, arms: Sequence[str], weight: float | None) -> None:
    """None, from a second click on the chosen word, changes nothing."""
    if weight is None:
        return
    by_arm = _weights()
    given: dict[str, float] = {}
    for arm in arms:
        by_arm[arm][reason] = weight
    for name in by_arm[arms[0]]:
        own = {f"{arm}:{name}": weights[name] for arm, weights in by_arm.items()}
        given |= own if len(set(own.values())) > 1 else {name: by_arm[arms[0]][name]}
    workspace().form["reason_weights"] = {name: each for name, each in given.items() if each != 1}


def _counts(analysis: Analysis) -> dict[str, int]:
    """How many of the analysis's leavers have each reason, the commonest first."""
    reasons = [leavers_reasons(arm.fitted, analysis.trial.arm(label)) for label, arm in analysis.arms.items()]
    return dict(Counter(sorted(str(reason) for of_arm in reasons for reason in of_arm)).most_common())


def in_words(analysis: Analysis) -> None:
    counts, by_arm, by_number = _counts(analysis), _weights(), []
    with st.container(
        height=_HEIGHT if len(counts) > _MOST_IN_VIEW else "content", gap="xsmall", key="weights"
    ):
        for reason, count in counts.items():
            weights = {each[reason] for each in by_arm.values()}
            chosen = min(weights) if len(weights) == 1 and weights <= set(WEIGHT_WORDS) else None
            by_number += [f"“{reason}”"] if chosen is None else []
            with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
                st.markdown(f"{literal(reason)} ({count})", width="stretch")
                controls.controlled(
                    st.segmented_control, reason, f"weight:{reason}", chosen,
                    partial(_set, reason, analysis.trial.labels),
                    options=list(WEIGHT_WORDS), format_func=WEIGHT_WORDS.get, label_visibility="collapsed",
                )  # fmt: skip
    st.caption(
        "**Nothing:** they went on like patients who stayed and had the same scores, as if they had only "
        "moved house. **Most:** they differ most from those. **The opposite:** they differ the other way "
        "from other leavers, as if they left because they felt well. Not sure? Leave it at **Some**."
    )
    if by_number:
        display.caption(f"Set as numbers, under Details: {listing(by_number)}.")
    display.notices(consultation.death_notes(counts))


def in_numbers(analysis: Analysis) -> None:
    words = listing([f"{plain_number(weight)} for “{word}”" for weight, word in WEIGHT_WORDS.items()], None)
    display.caption(f"{WEIGHTS_KEY} The words stand for {words}. This extends the published method.")
    for reason in _counts(analysis):
        with st.container(horizontal=True):
            for arm, weights in _weights().items():
                controls.controlled(
                    st.number_input, f"{arm_title(arm)}: {reason}", f"weight_number:{(arm, reason)}",
                    weights[reason], partial(_set, reason, [arm]),
                    min_value=-float(MOST_WEIGHT), max_value=float(MOST_WEIGHT), step=0.25, format="%g",
                )  # fmt: skip
