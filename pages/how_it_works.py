import streamlit as st

from pages.frame import tour
from pages.state.workspace import workspace
from pages.widgets import controls, display, navigation
from samon_core.models.teaching_families import FAMILIES
from samon_core.output.charts import teaching
from samon_core.text import plain_number

ASSUMPTION = """
Take two patients in the same arm with the same record so far. One comes to the next visit, and one leaves.

- **At α = 0** they were heading for the same scores. This is the usual assumption, "missing at random".
- **Above 0** the one who left was heading for higher scores, and **below 0** for lower ones.

No data can tell which is true. So SAMON gives the result for every α, and a clinician says which are
plausible, in points on the outcome's own scale.
"""


def show_tilting() -> None:
    st.subheader("What α does", anchor=False)
    sliders, plot = st.columns([2, 3], gap="large")
    with sliders:
        titles = {key: family.title for key, family in FAMILIES.items()}
        key = controls.one_of("Kind of outcome", "family", titles)
        family, name = FAMILIES[key], f"tilt:{key}"
        workspace().form.setdefault(name, round(family.alphas[2] * 6, 6))
        first, last, step = map(float, family.alphas)
        alpha = controls.field(st.slider, "α", name, min_value=first, max_value=last, step=step, format="%g")
        stay, leave = (plain_number(round(family.mean(tilt), 2)) for tilt in (0, alpha))
        st.markdown(f"Those who stay average **{stay}**, and those who leave would average **{leave}**.")
        display.caption(
            f"The stayers' distribution is multiplied by exp(α × {family.r}) and rescaled: it is tilted. "
            f"{family.rule}; here {family.written(0)} becomes {family.written(alpha)}. "
            "SAMON assumes no such shape: it tilts the scores that were seen."
        )
    with plot:
        display.chart("tilting", teaching.tilting, family, alpha)


navigation.enter("how_it_works")
display.lead(
    "Nobody knows how the patients who left would have done. SAMON shows how far the conclusion depends "
    "on that."
)
words, picture = st.columns(2, gap="large")
with words:
    st.markdown(ASSUMPTION)
    tour.offer()
with picture:
    display.chart("assumption", teaching.assumption)
show_tilting()
