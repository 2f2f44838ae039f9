"""Questions, choices and remedies on the Data check page, without a browser."""

import re

import numpy as np
import pandas as pd
import pytest

from pages.widgets import display
from pages.widgets.messages import on_a_page
from samon_core import Exclusion, InputError, analyze, read_trial
from samon_core.analyses.tilting.planning import arms
from tests.support import uploads
from tests.support.app import button, change, controls, go, start, text, upload
from tests.support.covariate_trials import MOOD, SLEEP, long_with_covariates, wide_with_covariates
from tests.support.long_trials import VISITS, adam, long, wide, with_rows

CLEAN = read_trial(wide())


def work(app):
    assert not app.exception
    return app.session_state["workspace"]


def test_an_adam_file_opens_with_one_choice_and_can_be_filtered():
    app = start(adam())
    assert "Schizophrenia" not in text(app)
    assert not app.text_input
    assert "--" not in text(app.main)
    assert controls(app)["answer"].options == ["PAIN (Pain score)", "SLEEP (Sleep score)"]
    change(app, "answer", "PARAMCD=PAIN")
    assert work(app).trial.arms == CLEAN.arms
    assert work(app).trial.sources[0][0] == "trial.csv"
    assert "Imputed (DTYPE is LOCF)" in text(app)
    assert controls(app)["map_baseline"].value == "ABLFL"
    controls(app)["map_where"].set_value(["PARAMCD=SLEEP", "EFFFL=Y"]).run()
    assert (work(app).trial.outcome.name, work(app).trial.arms[0].n) == ("Sleep score", 27)


def test_suggested_visits_take_one_click_and_can_be_changed():
    app = start(with_rows(long(), ["S00", "Placebo", "Week 3", 50]))
    button(app, "Use these").click().run()
    assert work(app).trial.arms == CLEAN.arms
    controls(app)["map_visit_order"].set_value([VISITS[0], VISITS[2]]).run()
    assert work(app).trial.visits == (VISITS[0], VISITS[2])


def test_a_common_baseline_takes_one_click():
    app = start(long(("Week 8", "Week 16")))
    assert "--" not in text(app.main)
    button(app, "Accept").click().run()
    assert work(app).trial.visits == ("Baseline", "Week 8", "Week 16")
    change(app, "map_baseline", "")
    assert work(app).trial.visits == ("Week 8", "Week 16")


def test_a_code_and_sorted_rows_each_have_a_button():
    app = start(wide().sort_values("Baseline").fillna(-99))
    button(app, "Treat −99 as missing").click().run()
    assert work(app).trial.distinct_values[0] > 0
    assert "unlike each other" in text(app)
    button(app, "Shuffle the folds").click().run()
    assert work(app).form["shuffle_folds"]
    assert "unlike each other" not in text(app)


def test_a_sheet_is_asked_for_and_can_be_changed(tmp_path):
    with pd.ExcelWriter(tmp_path / "trial.xlsx") as book:
        wide().to_excel(book, sheet_name="all", index=False)
        long(n=20).to_excel(book, sheet_name="some", index=False)
    app = start()
    app.file_uploader[0].set_value([("trial.xlsx", (tmp_path / "trial.xlsx").read_bytes(), "")]).run()
    change(app, "answer", "all")
    assert work(app).trial.arms == CLEAN.arms
    change(app, "map_sheet", "some")
    assert work(app).trial.arms[0].n == 20


@pytest.mark.parametrize("table", [wide(), long()])
def test_a_wrong_shape_leaves_the_trial_and_can_be_undone(table):
    app = start(table)
    change(app, "map_shape", "visit" not in table)
    assert work(app).upload.problem
    assert work(app).trial.arms == CLEAN.arms
    button(app, "Guess again").click().run()
    assert work(app).upload.problem is None


def test_a_file_with_a_bad_row_is_shown_as_plain_text_and_leaves_the_trial(monkeypatch):
    monkeypatch.setattr(display, "folded", lambda title, draw: draw())
    app = start(long())
    upload(app, uploads.csv(long().replace("S00", "<b>x</b>").replace("Week 2", "Baseline")))
    assert "more than one row" in app.error[0].value
    assert "&lt;b&gt;x&lt;/b&gt;" in text(app)
    button(app, "Cancel").click().run()
    assert work(app).trial.arms == CLEAN.arms
    assert controls(app)["map_visit"].value == "visit"


@pytest.mark.parametrize(
    ("table", "options", "ending"),
    [
        (adam(), {}, "Choose it with “Keep only rows with”."),
        (wide(), {"control": "Use --arm"}, "'Use --arm'. Set “Control arm” to one of Placebo and Active."),
        (
            long(("Week 8", "Week 16")),
            {},
            "You can start all subjects from one common value, as suits a rating of change; or, if Week 8 is "
            "the baseline, set “Baseline” to the first visit.",
        ),
        (
            with_rows(long(), ["S00", "Placebo", "Week 3", 50]),
            {},
            "List them in time order with “Visits”; other rows are then set aside.",
        ),
    ],
)
def test_a_question_names_controls_and_leaves_the_users_words(table, options, ending):
    with pytest.raises(InputError) as raised:
        read_trial(table, **options)
    assert on_a_page(raised.value).endswith(ending)


def test_an_analysis_that_cannot_run_names_controls(monkeypatch):
    monkeypatch.setattr(arms, "MOST_TABLE_BYTES", 2**20)
    lost = wide()
    lost.loc[1:, VISITS[-1]] = None
    scattered = wide(n=400)
    scattered[list(VISITS)] += np.random.default_rng(1).random((len(scattered), len(VISITS)))
    for trial, options, words in (
        (CLEAN, {"target": "Week 99"}, "Set “At” to one of"),
        (read_trial(lost), {}, "at an earlier visit under “Change what is estimated” on the result card."),
        (read_trial(scattered), {}, "Round them to "),
    ):
        with pytest.raises(InputError) as raised:
            analyze(trial, **options)
        assert words in on_a_page(raised.value)


def columns(app):
    return [(column.name, column.levels) for column in work(app).trial.arms[0].columns]


def test_covariates_are_chosen_without_losing_the_settings():
    app = start(long_with_covariates())
    change(app, "answer", "score")
    change(app, "lowest", -500.0)
    assert "Covariates by arm" not in text(app)
    assert controls(app)["map_covariates"].options == ["age", "sex", "site"]
    controls(app)["map_covariates"].set_value(["site", "sex"]).run()
    assert "name it in “Numbers that are codes”" in text(app)
    controls(app)["map_categorical"].set_value(["site"]).run()
    controls(app)["map_auxiliary"].set_value(["mood"]).run()
    assert columns(app) == [("site", ("1", "2", "10")), ("sex", ("F", "M")), ("mood", ())]
    assert "site: 10" in text(app)
    controls(app)["map_covariates"].set_value(["sex"]).run()
    assert columns(app) == [("sex", ("F", "M")), ("mood", ())]
    assert work(app).form["lowest"] == -500


def test_a_refused_covariate_is_explained_and_can_be_taken_back():
    table = wide_with_covariates().drop(columns=list(SLEEP)).astype({"age": object})
    table.loc[0, "age"] = "<20"
    app = start(table)
    app.multiselect(key=next(w.key for w in app.multiselect if w.key.startswith("answer"))).set_value(
        VISITS
    ).run()
    button(app, "Use these").click().run()
    controls(app)["map_covariates"].set_value(["age"]).run()
    assert text(app).count("'<20' among numbers") == 1
    assert "--" not in text(app.main)
    controls(app)["map_covariates"].set_value([]).run()
    controls(app)["map_auxiliary"].set_value([",".join(MOOD)]).run()
    assert not app.error
    assert columns(app) == [("mood", ())]


def test_only_a_sample_with_covariates_offers_them():
    app = start()
    assert "map_covariates" not in controls(app)
    change(app, "sample", "depression")
    change(app, "highest", 60.0)
    assert controls(app)["map_covariates"].options == ["previous episodes", "site"]
    controls(app)["map_covariates"].set_value(["site"]).run()
    assert columns(app)[0] == ("site", ("Coast", "Hills", "Town"))
    assert [name for name, _ in columns(app)] == ["site", "reason"]
    assert (work(app).sample, work(app).form["highest"]) == ("depression", 60)


def arm_file(label):
    table = wide()
    return f"{label}.csv", uploads.csv(table[table["arm"] == label].drop(columns="arm")), "text/csv"


def test_a_second_upload_replaces_the_first_and_an_arm_is_added_only_when_asked(every_section_open):
    app = start()
    app.file_uploader[0].set_value([arm_file("Placebo")]).run()
    assert not app.file_uploader[0].value
    change(app, "lowest", -500.0)
    app.file_uploader[1].set_value([arm_file("Active")]).run()
    assert (work(app).trial.labels, work(app).form["lowest"]) == (("Placebo", "Active"), -500)
    upload(app, arm_file("Active")[1])
    assert (len(work(app).trial.arms), work(app).form["lowest"]) == (1, None)


def test_unsaved_work_is_replaced_only_on_request_and_outlasts_a_round_of_samples():
    app = start(wide())
    own = work(app)
    controls(app)["sample"].set_value("bipolar").run()
    button(app, "Keep working").click().run()
    assert work(app) is own
    assert controls(app)["sample"].value is None
    change(app, "sample", "bipolar")
    controls(app)["sample"].set_value("depression").run()
    assert work(app).sample == "depression"
    button(app, "Return to").click().run()
    assert work(app) is own


def test_a_refused_choice_that_the_browser_reports_again_is_not_made_again():
    app = start(wide())
    controls(app)["sample"].set_value("bipolar")
    on_screen = app._tree.get_widget_states()
    button(app.run(), "Keep working").click().run()
    app._run(on_screen)
    assert work(app).proposed is None


def test_another_outcome_starts_afresh_and_keeps_the_way_back():
    app = start(adam())
    change(app, "answer", "PARAMCD=PAIN")
    change(app, "lowest", -500.0)
    controls(app)["map_where"].set_value(["PARAMCD=SLEEP"]).run()
    assert work(app).form["lowest"] is None
    button(app, "Return to").click().run()
    assert (work(app).trial.outcome.name, work(app).form["lowest"]) == ("Pain score", -500)
    assert controls(app)["map_where"].value == ["PARAMCD=PAIN"]


def test_closing_asks_and_leaves_nothing():
    app = start(wide())
    button(app, "Close this work").click().run()
    assert "is not saved" in text(app)
    button(app, "Close it").click().run()
    assert [each.sample for each in work(app).with_earlier()] == ["schizophrenia"]


def test_the_account_goes_on_through_an_exclusion():
    app = start(wide())
    arm, total = CLEAN.arms[0], sum(arm.n for arm in CLEAN.arms)
    work(app).form["exclusions"] = (Exclusion(arm.subjects[0], "Wrong drug", arm.label),)
    said = " ".join(re.sub("<[^>]*>", " ", text(go(app, "data_check"))).split())
    assert re.search(rf"Usable \d+ {total} Excluded by the analyst \D*1 Analysed \D*{total - 1} ", said)
