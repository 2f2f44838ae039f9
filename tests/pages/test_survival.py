"""Survival times on Data check, and what the result card then says."""

from tests.support import uploads
from tests.support.app import change, controls, go, start, text
from tests.support.survival import wide

TREATS = "treats 107 subjects who died as drop-outs"


def trial(app):
    return app.session_state["workspace"].trial


def keys(app):
    return set(controls(app))


def test_from_upload_to_the_card_and_back():
    app = start(wide())
    assert "unless you tick “Some patients died”" in text(app)
    assert "map_survival" not in keys(app)
    change(app, "map_some_died", True)
    change(app, "map_survival", "survival")
    assert not app.error
    assert "Now give the study's length" in text(app)
    change(app, "map_duration", 180.0)
    assert len(app.error) == 1
    assert "name the column that says who died with “Died”" in text(app)
    assert trial(app).duration is None
    change(app, "map_died", "died")
    assert not app.error
    assert "107 of 302 patients died" in text(app)
    assert TREATS in text(go(app, "treatment_contrast"))
    assert "trials_with_deaths" in [link.proto.page for link in app.get("page_link")]
    assert not any(TREATS in text(folded) for folded in app.get("popover"))
    change(go(app, "data_check"), "map_some_died", False)
    assert trial(app).duration is None
    assert TREATS not in text(app)


def test_a_file_with_no_column_to_spare_gets_no_control():
    assert "map_some_died" not in keys(start(uploads.frame()))
