"""Fixtures for the pages' tests."""

import pytest

from pages.widgets import display


@pytest.fixture
def every_section_open(monkeypatch):
    monkeypatch.setattr(display, "folded", lambda title, draw: draw())
