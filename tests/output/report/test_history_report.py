"""Every sentence of a report is true of the model that was used."""

import numpy as np
import pytest

from samon_core import analyze, load_sample, read_trial, simulate
from samon_core.output.checks import simulation
from samon_core.output.document.blocks import Caution, Figure, Heading, Paragraph, Table
from samon_core.output.export.plain_text import analysis_text
from samon_core.output.report.contents import compose
from samon_core.output.report.files import render
from samon_core.output.report.tilting import methods, summary
from samon_core.output.report.tilting.privacy import without_identifiers
from samon_core.output.report.tilting.workbook import all_tables
from samon_core.output.report.workbook import to_workbook
from tests.support.trials import binary, frame_of, make_arm, trial_of, with_completers, with_gaps

ARMS = make_arm(1, 50, 4, leaving=0.12), make_arm(2, 50, 4, leaving=0.12)
MOODS = [f"mood{k}" for k in range(4)]
MARKOV_ONLY = ("same last outcome", "bandwidths", "one-step", "influence function", "from its fitted model")


def with_covariates(arms=ARMS, **more):
    frame, random = frame_of(*arms), np.random.default_rng(0)
    visits = list(frame.columns[2:])
    frame["age"], frame["site"] = random.normal(50, 9, len(frame)), random.choice(["N", "S"], len(frame))
    frame[MOODS] = random.normal(size=(len(frame), 4))
    frame.loc[0, ["age", "mood0"]] = np.nan
    return read_trial(frame, subject="id", arm="arm", visits=visits, covariates=["age", "site"], **more)


def analysed(trial, model="history", **options):
    return analyze(trial, model=model, alpha=[0], imputations=2, workers=1, **options)


def prose(blocks):
    return " ".join(b.text for b in blocks if isinstance(b, Paragraph | Caution)).replace("\u00a0", " ")


def methods_of(result):
    return prose(methods.methods(result, False))


def titles(report, kind):
    return [block.title for block in report.blocks if isinstance(block, kind)]


@pytest.mark.parametrize("gaps", [False, True])
@pytest.mark.parametrize("two_values", [False, True])
@pytest.mark.parametrize("estimand", ["mean", "change", "adjusted", "at-least"])
def test_the_report_describes_what_was_done(estimand, two_values, gaps):
    arms = [with_gaps(arm, share=0.1 * gaps) for arm in (map(binary, ARMS) if two_values else ARMS)]
    is_share = estimand == "at-least"
    estimand += (":1" if two_values else ":50") if is_share else ""
    result = analysed(with_covariates(arms), estimand=estimand, bootstrap=4)
    said, whole = methods_of(result), prose(compose(result).blocks)
    assert [words for words in MARKOV_ONLY if words in whole] == []
    assert "own extension and not the published estimator" in said
    assert "the covariates age and site (as categories)" in said
    assert "by resampling its subjects" in said
    assert ("clipped to" in said) == (not two_values)
    assert ("normal penalties" in said) == (two_values or is_share)
    assert ("at 49.5" in said) == (is_share and not two_values)
    assert ("scores seen, age and site" in said) == gaps
    assert ("slopes on the baseline" in said) == (estimand == "adjusted")
    assert "auxiliary" not in said
    assert "its checks (p" in whole
    assert {"Terms", "Covariates", "Model checks", "Check statistics"} <= set(all_tables(result))


@pytest.fixture(scope="module")
def with_everything():
    return analysed(with_covariates([with_gaps(arm) for arm in ARMS], auxiliary=[MOODS]))


def test_auxiliaries_are_named_and_the_goodness_of_fit_is_without_them(with_everything):
    assert "the latest mood (auxiliary)" in methods_of(with_everything)
    assert "A missing auxiliary took" in methods_of(with_everything)
    assert "the model without mood" in prose(compose(with_everything).blocks)
    assert "the model without mood" in all_tables(with_everything)["Goodness of fit"].title


def test_residuals_are_shown_only_on_request(with_everything):
    for subjects in (False, True):
        figures = titles(compose(with_everything, subjects=subjects), Figure)
        assert any("Residuals" in title for title in figures) == subjects


def test_every_form_is_written(with_everything):
    starts = {"pdf": b"%PDF", "docx": b"PK", "html": b"<!"}
    assert all(render(with_everything, kind).startswith(start) for kind, start in starts.items())
    assert to_workbook(with_everything).startswith(b"PK")


def test_many_visits_are_split_over_tables_and_dropped_terms_are_listed():
    arm = with_completers(make_arm(1, 40, 9, leaving=0.03), 8)
    report = compose(analysed(trial_of(arm)))
    tables = [block for block in report.blocks if isinstance(block, Table) and "Coefficients" in block.title]
    assert [name for table in tables for name in table.header[2:]] == [f"For week{k}" for k in range(1, 9)]
    assert len(tables) == 2
    assert any("Terms that were dropped" in title for title in titles(report, Table))


def test_a_single_follow_up_has_only_the_baseline():
    result = analysed(trial_of(binary(make_arm(1, 40, 2))))
    assert "an intercept; the baseline score. " in methods_of(result)
    assert "has not been checked" in prose(compose(result).blocks)


def test_a_binned_jackknife_is_stated():
    assert "in placebo, with over 500 subjects" in methods_of(
        analysed(trial_of(make_arm(1, 501), make_arm(2)))
    )


@pytest.mark.parametrize(("model", "name"), [("markov", "Markov"), ("history", "history")])
def test_the_model_is_named_first_and_covariates_adjust_in_either(model, name):
    result = analysed(with_covariates(), model, estimand="adjusted", bootstrap=4)
    assert f"These results come from the {name} model" in prose(summary.conclusion(result, False))
    assert f"Model: {name.capitalize()} (" in analysis_text(result)
    slope = f"{result.estimand.covariate_slopes[1]:.3g}".replace("-", "−")
    assert f"site: S ({slope})" in methods_of(result)
    assert "by resampling its subjects" in methods_of(result)


def test_doubt_about_the_markov_model_stands_in_the_conclusion():
    result = without_identifiers(analysed(load_sample("depression"), "markov"))
    (doubt,) = [each for each in result.warnings if each.kind == "markov-in-doubt"]
    blocks = list(summary.conclusion(result, False))
    assert blocks[0] == Heading("Conclusion")
    assert (doubt, "caution") in [(row.text, row.tone) for row in blocks[1].rows]


def test_a_study_names_a_true_model_that_is_not_the_analysing_one():
    options = {"alpha": [0], "trials": 4, "workers": 1}
    own, other = (simulate(trial_of(*ARMS), truth=truth, **options) for truth in (None, "history"))
    assert simulation.limits(own) == simulation.LIMITS
    assert "drawn from" not in simulation.description(own)
    assert "drawn from the history model, analysed with the Markov model" in simulation.description(other)
    result = analyze(trial_of(*ARMS), alpha=[0], workers=1).with_simulation(other)
    for said in (analysis_text(result), prose(compose(result).blocks)):
        assert "what using the Markov model would cost if the history model were right" in said
        assert simulation.LIMITS not in said
