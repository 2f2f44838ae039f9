"""What a release gave, every later version must give. The records beside this file are never rewritten."""

import json
from pathlib import Path

import pytest

from samon_core.locations import app_folder

from .cases import CASES

pytestmark = pytest.mark.full_model_checks

RECORD = json.loads((Path(__file__).parent / "0a33779.json").read_text("utf-8"))
PAGES = (
    "data_check", "missed_visits", "bandwidths", "goodness_of_fit", "sensitivity_curves",
    "treatment_contrast", "plausibility", "influential_patients", "simulation_study", "save_and_report",
    "how_it_works",
)  # fmt: skip
# Sentences for people may be reworded, and more may be added.
PROSE = {"warnings", "notes", "text", "verdict_text", "sentences"}
# Processors round differently, and a bandwidth at a flat minimum passes that on.
ROUNDING = 1e-6


def departures(then, now, path=()):
    """Where `now` breaks the promise of `then`. New fields are no break."""
    if path and path[-1] in PROSE and then is not None:
        texts = [now] if isinstance(then, str) else now
        if (
            type(now) is not type(then)
            or not all(isinstance(text, str) for text in texts)
            or (isinstance(then, list) and len(now) < len(then))
        ):
            yield path, then, now
    elif isinstance(then, dict) and isinstance(now, dict):
        for name, part in then.items():
            yield from departures(part, now.get(name, "absent"), (*path, name))
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for place, pair in enumerate(zip(then, now, strict=True)):
            yield from departures(*pair, (*path, place))
    elif now != (pytest.approx(then, rel=ROUNDING, abs=ROUNDING) if isinstance(then, float) else then):
        yield path, then, now


@pytest.mark.parametrize("name", RECORD)
def test_the_release_s_results_hold(name):
    assert list(departures(RECORD[name], json.loads(json.dumps(CASES[name]()))))[:5] == []


@pytest.mark.parametrize("page", PAGES)
def test_a_page_keeps_its_address(page):
    assert (app_folder() / "pages" / f"{page}.py").is_file()


@pytest.mark.parametrize(
    "now",
    [
        {"a": [1.0, 2.001], "warnings": ["x"]},
        {"a": [1.0], "warnings": ["x"]},
        {"warnings": ["x"]},
        {"a": [1.0, 2.0], "warnings": []},
        {"a": [1.0, 2.0], "warnings": [{"text": "x"}]},
    ],
)
def test_the_comparison_sees_a_break(now):
    then = {"a": [1.0, 2.0], "warnings": ["x"]}
    assert list(departures(then, now))
    assert not list(departures(then, then | {"new": 1, "warnings": ["y", "z"]}))
