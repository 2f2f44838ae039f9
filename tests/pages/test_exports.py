"""Files as trials export them, taken through Data check without a browser."""

import json
import re

import numpy as np
import pandas as pd
import pytest

from pages.widgets import computed, display
from samon_core.data.formats.table import Source
from samon_core.data.reasons import has_reasons, reasons_for_leaving
from samon_core.notices import kind_of
from tests.support import layouts, uploads
from tests.support.app import agree, button, change, controls, start, text
from tests.support.layouts import LAYOUTS, Export, Made
from tests.support.places import ROOT

FOLDER = ROOT / "tests/data/reading/exports"
CASES = json.loads((FOLDER / "expected.json").read_text())
SEEN = [[14, 11, 11, 9], [14, 12, 11, 9]]
OTHER_COUNTS = {
    "c02": [[14, 12, 10, 8], [14, 13, 9, 9]],  # its cells other than 99
    "c09": [[11, 11, 11, 9], [12, 12, 11, 9]],  # it has no row for those who left straight after the baseline
}
SUGGESTIONS = ("Accept", "Use these", "Treat", "Read them all", "They are changes")


@pytest.fixture(autouse=True)
def reading_only(monkeypatch):
    """No analysis is run, and only the picture of the days is drawn."""
    chart = display.chart
    monkeypatch.setattr(computed, "analysis", lambda: None)
    monkeypatch.setattr(display, "chart", lambda key, *rest: chart(key, *rest) if key == "days" else None)


def work(app):
    assert not app.exception
    return app.session_state["workspace"]


def give(app, sources, place=0):
    return agree(app.file_uploader[place].set_value([(s.name, s.content, "") for s in sources]).run())


def opened(*tables):
    return give(start(), Export(tables).sources)


def reported(name):
    return give(start(), [Source(file, (FOLDER / file).read_bytes()) for file in CASES[name]["files"]])


def seen(app):
    trial = work(app).trial
    arms = sorted(trial.arms, key=lambda arm: arm.label != trial.control)
    return [arm.seen.sum(axis=0).tolist() for arm in arms]


def schedule(app):
    return next(box for box in app.text_input if box.label == "Scheduled times")


def accept_suggestions(app):
    """Press what the page suggests until it suggests no more, and see that no flag is ever shown."""
    for _ in range(4):
        assert work(app).upload.sources
        assert not re.search(r"--[a-z]", text(app))
        suggested = [b for b in app.button if b.label.startswith(SUGGESTIONS)]
        if not suggested or suggested[0].disabled:
            return app
        suggested[0].click().run()
    raise AssertionError("The questions do not end.")


# These are asked a question that has no suggested answer, or are refused.
UNSUGGESTED = {"c08", "c11", "c13"}


@pytest.mark.parametrize("name", CASES)
def test_a_reported_file_is_read_by_following_the_page(name):
    app = accept_suggestions(reported(name))
    if name in UNSUGGESTED:
        assert work(app).upload.problem
    else:
        assert (work(app).upload.problem, seen(app)) == (None, OTHER_COUNTS.get(name, SEEN))


def test_no_layout_shows_a_flag():
    app = start()
    for layout in LAYOUTS:
        sources = tuple(layout(Made()).sources)
        opener = next(place for place, box in enumerate(app.file_uploader) if box.label.startswith("Or open"))
        assert work(give(app, sources, opener)).upload.sources == sources
        accept_suggestions(app)


def test_a_clean_file_has_none_of_the_special_controls():
    app = opened(Made().long())
    labels = {widget.label for widget in (*app.selectbox, *app.multiselect, *app.text_input)}
    assert "Visit column" in labels
    assert not labels & {"Table of patients", "Scheduled times", "Values after the baseline", "Counts as 1"}
    assert "ADSL" not in text(app)


def adsl(made):
    table = made.wide()[["patient", "group"]].set_axis(["USUBJID", "TRT01P"], axis=1)
    table = table.assign(AGE=made.random.integers(30, 70, made.n), ITTFL=["N"] + ["Y"] * (made.n - 1))
    return Source("adsl.csv", uploads.csv(table))


def test_adsl_is_asked_for_and_gives_the_arm_a_filter_and_covariates():
    made = Made()
    app = opened(made.adam().drop(columns="TRTP"))
    assert "Add ADSL" in text(app)
    give(app, [adsl(made)])
    made.assert_is(work(app).trial)
    assert "Add ADSL" not in text(app)
    assert controls(app)["map_subject_file"].value == "adsl.csv"
    assert "AGE" in controls(app)["map_covariates"].options
    button(app, "Keep only those with ITTFL").click().run()
    assert sum(arm.n for arm in work(app).trial.arms) == made.n - 1
    change(app, "map_subject_file", "")
    assert work(app).upload.problem
    change(app, "map_subject_file", "adsl.csv")
    made.assert_is(work(app).trial)


def test_adding_adsl_keeps_the_chosen_control(every_section_open):
    app = opened(Made().adam())
    change(app, "map_control", "Verum")
    give(app, [adsl(Made())], place=1)
    assert (len(work(app).trial.sources), work(app).trial.control) == (2, "Verum")


def test_a_subject_file_given_first_does_not_hide_an_auxiliary_variable(every_section_open):
    made = Made()
    sleep = {f"sleep_{week}": made.random.integers(3, 10, made.n) for week in layouts.WEEKS}
    table = made.wide().assign(**sleep)
    app = give(start(), Export([table[["patient", "group"]], table.drop(columns="group")]).sources)
    change(app, "map_subject_file", "file0.csv")
    controls(app)["map_visits"].set_value(list(table.columns[2:6])).run()
    assert controls(app)["map_auxiliary"].options == ["sleep_0 to sleep_10"]


def test_a_schedule_shows_its_effect_before_it_is_accepted_and_can_be_changed():
    made = Made()
    app = opened(*layouts.actual_days(made).tables)
    assert schedule(app).value == "0, 14, 42, 70"
    assert "set aside **2** of" in text(app)
    assert len(app.get("vega_lite_chart")) == 1
    schedule(app).set_value("0, 14, soon")
    button(app, "Use these").click().run()
    assert "Type rising numbers" in text(app)
    assert work(app).is_opening
    schedule(app).set_value("0, 14, 42, 70")
    button(app, "Use these").click().run()
    made.assert_is(work(app).trial)
    assert not any(option.startswith("ADY=") for option in controls(app)["map_where"].options)
    schedule(app).set_value("14, 0").run()
    assert "still use 0, 14, 42, 70" in text(app)
    schedule(app).set_value("0, 14, 70").run()
    assert work(app).trial.visits == ("0", "14", "70")
    schedule(app).set_value("0, 14, 70, 500").run()
    assert "no record whose nearest scheduled time is 500" in text(app)


def test_changes_can_be_denied_and_then_confirmed():
    made = Made()
    app = opened(*layouts.changes_without_the_word(made).tables)
    button(app, "They are scores").click().run()
    assert work(app).trial.distinct_values[0] < 0
    change(app, "map_changes", True)
    made.assert_is(work(app).trial)
    controls(app)["map_visits"].set_value(["madrs_0", "madrs_2", "madrs_6"]).run()
    made.assert_is(work(app).trial, made.values[:, :3])


def test_a_warning_of_changes_has_its_buttons():
    made = Made()
    app = opened(*layouts.changes_without_the_word(made).tables)
    button(app, "They are scores").click().run()
    controls(app)["map_visits"].set_value(["madrs_0"]).run()
    controls(app)["map_visits"].set_value(list(made.wide().columns[2:])).run()
    button(app, "They are changes").click().run()
    made.assert_is(work(app).trial)


def test_the_other_word_is_another_outcome_with_its_own_direction():
    made = Made()
    export = layouts.words_in_wide_data(made)
    app = opened(*export.tables)
    change(app, "answer", "ja")
    made.assert_is(work(app).trial, export.values)
    change(app, "better", "higher")
    change(app, "map_event", "nein")
    made.assert_is(work(app).trial, 1 - export.values)
    assert work(app).form["better"] == "unknown"


def test_five_codes_make_one_warning():
    app = reported("c01")
    assert len(app.warning) == 1
    assert "−99, −98, −97, −96 and −95 may be codes" in text(app)
    assert "line on −99" in text(app)
    button(app, "Treat").click().run()
    assert "line on −99" not in text(app)


def test_a_doubtful_control_is_settled_with_one_click():
    app = opened(Made().wide().replace({"Placebo": "Weight control"}))
    button(app, "The control is Verum").click().run()
    assert (work(app).trial.control, work(app).trial.warnings) == ("Verum", ())


def test_an_unflagged_last_visit_is_restored_with_one_click():
    made = Made()
    table = made.adam()
    app = opened(table.assign(ANL01FL=np.where(table["AVISIT"] == "Week 10", "", "Y")))
    button(app, "Use the rows with a blank").click().run()
    made.assert_is(work(app).trial)


def test_a_further_sheet_is_another_arm():
    app = reported("c14")
    change(app, "answer", "Placebo")
    controls(app)["map_more_sheets"].set_value(["Active"]).run()
    assert seen(app) == SEEN


@pytest.mark.parametrize("column", ["DCSREAS", "DCDECOD"])
def test_adsl_gives_the_reasons_for_leaving_and_a_death_is_warned_of(column):
    adsl = pd.read_csv(FOLDER / "c19_adsl.csv", dtype=str)
    adsl[column] = np.resize(["DEATH", "**Moved** <b>away</b>"], len(adsl))
    data = Source("adqs.csv", (FOLDER / "c19_adqs.csv").read_bytes())
    app = give(start(), [data, Source("adsl.csv", adsl.to_csv(index=False).encode())])
    assert controls(app)["map_reason"].value == column
    assert sorted(reasons_for_leaving(work(app).trial)) == ["**Moved** <b>away</b>", "DEATH"]
    assert "left-by-death" in map(kind_of, work(app).trial.warnings)
    assert "Why they left" in [each.value for each in app.subheader]
    controls(app)["map_reason"].set_value("").run()
    assert not has_reasons(work(app).trial)
    assert "Why they left" not in [each.value for each in app.subheader]
    controls(app)["map_reason"].set_value(column).run()
    assert has_reasons(work(app).trial)
