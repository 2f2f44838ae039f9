"""Analyses that between them use every setting."""

from samon_core import (
    BiasFunction,
    Exclusion,
    Opinion,
    analyze,
    read_trial,
)
from tests.support.trials import file_of, make_arm, with_gaps

OPINIONS = [
    Opinion("First: “cautious”", {"placebo": (0, 4), "low": (1, 5)}, "Two lines\nof reasons"),
    Opinion("Second", {"placebo": (55, 45, 1, 3), "low": (55, 45, 0.5, 2)}),
]
CASES = {
    "plain": (False, {}),
    "everything": (False, {
        "bootstrap": 12, "opinions": OPINIONS, "opinion": "Second",
        "exclusions": [Exclusion("S03", "a reason")],
        "shuffle_folds": True, "estimand": "adjusted", "margin": -1.5, "level": 0.9, "alpha": [2, 0, -1],
        "bias": BiasFunction.from_points([(20, 0), (50, 0.7), (80, 1)]),
    }),
    "gaps": (True, {
        "bootstrap": 6, "imputations": 3, "target": "week2", "estimand": "at-most:50", "shuffle_folds": True,
        "plausible_gap": (0, 3), "round_to": 2, "arm_bandwidths": {"low": (3, 2)},
    }),
}  # fmt: skip


def analysed(folder, name):
    has_gaps, options = CASES[name]
    arms = [make_arm(seed, n=40, visits=4, leaving=0.12) for seed in (1, 2)]
    file = file_of(folder, *(with_gaps(arm) if has_gaps else arm for arm in arms))
    return analyze(read_trial(file, limits=(0, 100), better="lower"), **options)
