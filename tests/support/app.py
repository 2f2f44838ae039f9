"""The app, run without a browser."""

import re

from streamlit.testing.v1 import AppTest
from streamlit.testing.v1.element_tree import Widget

from pages.widgets.navigation import TITLES, is_for
from samon_core.models.estimand import AT_LEAST, AT_MOST
from tests.support import uploads
from tests.support.places import ROOT

_WITHOUT_TABLES = ("how_it_works", "simulation_study", "save_and_report")


def start(table=None):
    app = AppTest.from_file(ROOT / "app.py", default_timeout=180).run()
    return app if table is None else upload(app, uploads.csv(table))


def upload(app, content):
    return agree(app.file_uploader[0].set_value([("trial.csv", content, "text/csv")]).run())


def agree(app):
    """Replace the unsaved work, if the app asks."""
    for each in app.button:
        if each.label == "Replace it":
            return each.click().run()
    return app


def go(app, page):
    app.switch_page(f"pages/{page}.py").run()
    assert not app.exception
    assert app.header[0].value == TITLES[page]
    return app


def on_one_screen(app):
    """Plausibility, with its sliders and results all in view."""
    assert not controls(go(app, "plausibility"))["one_screen"].set_value(True).run().exception
    return app


def text(block):
    said = [
        part.value for kind in ("markdown", "caption", "info", "warning", "error") for part in block.get(kind)
    ]
    tables = [part.proto.body for part in block.get("html")]
    return re.sub(r"[\\\u2060]", "", " ".join(said + tables))


def button(app, label):
    return next(button for button in app.button if button.label.startswith(label))


def controls(app):
    """By name, which is the key without its count of renewals."""
    return {part.key.partition("~")[0]: part for part in app if isinstance(part, Widget) and part.key}


def change(app, name, value):
    controls(app)[name].set_value(value).run()
    assert not agree(app).exception


def view(app, key, title):
    """Open a tab."""
    app.session_state[key] = title
    assert not app.run().exception
    return app


def open_saved(app, content):
    go(app, "save_and_report").file_uploader[0].set_value(("x.samon", content, "application/zip")).run()
    assert not agree(app).exception
    return app


def finish(app):
    if job := app.session_state["workspace"].job:
        job.wait()
    app.run()


def bootstrap(app, draws):
    change(app, "draws", draws)
    button(app, "Run bootstrap").click().run()
    finish(app)


def pages_of(app):
    trial = app.session_state["workspace"].trial
    return [page for page in TITLES if page not in _WITHOUT_TABLES and is_for(page, trial)]


def assert_every_page_has_results(app):
    for page in pages_of(app):
        go(app, page)
        assert not app.error
        assert not re.search(r"\b(nan|inf)\b", text(app), re.IGNORECASE)
        if page == "other_methods" and app.session_state["workspace"].form["estimand"] in (AT_MOST, AT_LEAST):
            assert "not in the share who respond" in text(app)
        else:
            assert "<table>" in text(app) or page == "plausibility"  # which opens on a picture
