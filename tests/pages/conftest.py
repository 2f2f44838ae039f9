"""Fixtures for the pages' tests."""

import math

import pytest

from pages.panels.results import model_panel
from pages.widgets import display
from tests.support.app import go


@pytest.fixture(autouse=True)
def checks_awaited(monkeypatch):
    """So that what a page says does not depend on when the model's checks end."""
    monkeypatch.setattr(model_panel, "_PATIENCE", math.inf)


@pytest.fixture
def every_section_open(monkeypatch):
    monkeypatch.setattr(display, "folded", lambda title, draw: draw())


@pytest.fixture
def save(monkeypatch):
    """Gives the bytes of the file that the page offers."""
    offered = {}
    monkeypatch.setattr(
        display, "download", lambda label, _, __, ___, make, **o: offered.update({label: make})
    )
    return lambda app: go(app, "save_and_report") and offered["Save the analysis"]()
