import numpy as np

from samon_core import analyze
from samon_core.notices import kind_of
from tests.support.trials import make_arm, trial_of


def test_the_warning_of_skew_quotes_each_models_own_coverage():
    trial = trial_of(np.exp(make_arm(1, n=150, visits=4, leaving=0.1) / 6 - 6).round())

    def coverage(model):
        (warning,) = [w for w in analyze(trial, alpha=0, model=model).warnings if kind_of(w) == "skewed"]
        return warning.fields["coverage"]

    assert "85 to 94 %" in coverage("markov")
    assert "under 90 %" in coverage("history")
