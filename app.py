"""SAMON for Python: the router and the sidebar. Start it with `python start.py` or `samon`."""

import streamlit as st
from starlette.formparsers import MultiPartParser

from pages.frame import asking, keeping, sidebar, tour
from pages.panels.data import source_panel
from pages.state import widening
from pages.state.workspace import workspace
from pages.widgets import display, navigation, waiting

# Without a limit, since the server would pass a larger upload than 1 MB through a temporary file.
MultiPartParser.spool_max_size = 0

st.set_page_config(page_title="SAMON", layout="wide")
display.apply_style()
with waiting.shown():
    waiting.until_compiled()
    if not keeping.has_work():
        st.stop()
    if asking.is_needed():
        navigation.route(is_shown=False)
        asking.show()
    elif workspace().is_opening:
        navigation.route(is_shown=False)
        source_panel.show_opening()
    else:
        page = navigation.route()
        widening.follow_the_grid()
        sidebar.show(page.title)
        with st.container():  # always there, so that the page keeps its place when a tour starts
            tour.show(page.title)
        page.run()
