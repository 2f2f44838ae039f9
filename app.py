"""SAMON for Python: the router and the sidebar. Start it with `python start.py` or `samon`."""

import streamlit as st

from pages.frame import sidebar, tour
from pages.widgets import display, navigation

st.set_page_config(page_title="SAMON", layout="wide")
page = navigation.route()
display.apply_style()
sidebar.show()
with st.container():  # always there, so that the page keeps its place when a tour starts
    tour.show(page.title)
page.run()
