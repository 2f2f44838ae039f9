"""SAMON for Python: the router and the sidebar. Start it with `python start.py` or `samon`."""

import streamlit as st

from pages.common import display, navigation, sidebar

st.set_page_config(page_title="SAMON", layout="wide")
page = navigation.route()
display.apply_style()
sidebar.show()
page.run()
