"""Where the covariates and auxiliary variables are chosen."""

from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from pages.state import predictors
from pages.state.workspace import workspace
from pages.widgets import controls, display
from pages.widgets.messages import CONTROLS, on_a_page
from samon_core.data.reading.names import shared_stem
from samon_core.notices import kind_of
from samon_core.options import syntax

_PURPOSE = (
    "With the history model, these enter the model. With the Markov model, covariates serve only the "
    "adjusted estimand, and auxiliary variables are not used."
)


def show() -> None:
    if not (choice := predictors.current()):
        return
    mapping, offered = choice.mapping, choice.offers
    if not (mapping.predictors or offered.covariates or offered.auxiliary or choice.is_upload):
        return
    with st.container(horizontal=True):
        _several(
            "covariates", mapping.all_covariates, offered.covariates, predictors.choose_covariates,
            help="What was known at baseline, such as age or site. A column that is not listed can be typed.",
            accept_new_options=True,
        )  # fmt: skip
        codes = [name for name in mapping.all_covariates if name in offered.numeric]
        if codes or mapping.categorical:
            _several(
                "categorical", mapping.categorical, codes, predictors.choose_categorical,
                help="Covariates whose numbers are only names, such as sites 1 to 8.",
            )  # fmt: skip
        if choice.is_upload or offered.auxiliary:
            _several(
                "auxiliary", list(map(syntax.joined, mapping.auxiliary)),
                list(map(syntax.joined, offered.auxiliary)),
                lambda texts: predictors.choose(auxiliary=tuple(map(syntax.names, texts))),
                help="Other numbers measured at every visit. In wide data, one that is not listed can be "
                "typed as its columns, with commas between.",
                accept_new_options=True, format_func=_variable,
            )  # fmt: skip
    if choice.problem:
        st.error(display.literal(f"{on_a_page(choice.problem)} The pages still use the earlier choice."))
    else:
        notes = workspace().trial.notes
        display.notices(notes=[note for note in notes if kind_of(note) == "covariate-may-be-codes"])
    display.caption(_PURPOSE)


def _variable(text: str) -> str:
    columns = syntax.names(text)
    return f"{columns[0]} to {columns[-1]}" if len(columns) > 2 and shared_stem(columns) else text


def _several(
    option: str, chosen: Sequence[str], offered: Sequence[str], save: Callable[[Any], None], **options: Any
) -> None:
    controls.controlled(
        st.multiselect, CONTROLS[option], f"map_{option}", list(chosen), save,
        options=list(dict.fromkeys([*offered, *chosen])), placeholder="None", wrap=True, **options,
    )  # fmt: skip
