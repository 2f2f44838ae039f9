"""Both models' bias and coverage on known processes, and how often the Markov model is put in doubt."""

from functools import cache
from typing import NamedTuple
from zlib import crc32

import numpy as np

from benchmarks.measure import print_header, print_row
from benchmarks.processes import COMPARED, LASTING_SKEWED, MARKOV, Process
from samon_core import Analysis, Settings, analyze
from samon_core.analyses.tilting.checks.memory import memory_p_value
from samon_core.analyses.tilting.checks.second_opinion import FALSE_ALARMS, SecondOpinion, second_opinion
from samon_core.arrays import Bools, Floats
from samon_core.models.bias import BiasFunction

SUBJECTS, IMPUTATIONS, DRAWS = 120, 5, 200
TRIALS, BOOTSTRAPPED_ARMS, TESTED_TRIALS = 250, 300, 1000
THRESHOLDS = 0.75, 1.0, 1.25, 1.5


class Run(NamedTuple):
    markov: Floats  # by arm, α, and then the estimate and its two limits
    history: Floats
    opinion: SecondOpinion


def _random(process: Process, *keys: int) -> np.random.Generator:
    return np.random.default_rng([crc32(process.name.encode()), *keys])


def _settings(process: Process, index: int) -> Settings:
    bias = BiasFunction(0, process.scale.top)
    return Settings(bias=bias, alpha=process.alpha, imputations=IMPUTATIONS, seed=index)


@cache
def truth(process: Process) -> Floats:
    """From 400,000 subjects, which is to within 0.02 of an estimate's standard deviation."""
    batches = [[process.truth(a, 5000, _random(process, 0, b)) for a in process.alpha] for b in range(80)]
    return np.mean(batches, axis=0)


def _results(analysis: Analysis) -> Floats:
    return np.array([np.transpose([arm.estimate, arm.lower, arm.upper]) for arm in analysis.arms.values()])


def one_trial(process: Process, gaps: bool, index: int) -> Run:
    trial, settings = (
        process.trial(SUBJECTS, _random(process, 1, index), gaps=gaps),
        _settings(process, index),
    )
    markov, history = (analyze(trial, settings, model=model, workers=1) for model in ("markov", "history"))
    found = second_opinion(markov.plan, markov.estimates, markov.cache)
    return Run(_results(markov), _results(history), found)


def one_bootstrap(process: Process, index: int) -> Floats:
    """The history model's wald-jk and boot-jk-sym, for the first arm of the same trial."""
    trial = process.trial(SUBJECTS, _random(process, 1, index), gaps=False, labels="A")
    result = analyze(trial, _settings(process, index), model="history", bootstrap=DRAWS, workers=1)
    limits = [result.conf_int(name)[["lower", "upper"]] for name in ("wald-jk", "boot-jk-sym")]
    return np.array([np.column_stack([result.arms["A"].estimate, each]) for each in limits])


Runs = dict[tuple[Process, bool], list[Run]]  # by process, and whether visits are missed


def _numbers(values: Floats, form: str) -> str:
    return ", ".join(f"{each:{form}}" for each in np.atleast_1d(values)).replace("-", "−")


def _bias(results: Floats, process: Process) -> Floats:
    """By α, in standard deviations of the estimate."""
    return (results[..., 0].mean(axis=0) - truth(process)) / results[..., 0].std(axis=0)


def _coverage(results: Floats, process: Process) -> Floats:
    return 100 * ((results[..., 1] <= truth(process)) & (truth(process) <= results[..., 2])).mean(axis=0)


def print_accuracy(runs: Runs) -> None:
    print_header("Process", "Missed visits", "Markov: bias", "Covers, %", "History: bias", "Covers, %")
    for (process, gaps), own in runs.items():
        cells = ["", "yes"] if gaps else [process.name, "no"]
        for results in np.concatenate([(run.markov, run.history) for run in own], axis=1):
            cells += [_numbers(_bias(results, process), "z.2f"), _numbers(_coverage(results, process), ".0f")]
        print_row(cells)


def _markov_among(chosen: Bools, own: list[Run], process: Process) -> str:
    """Bias and coverage at α = 0 in the chosen trials, unless those are too few to say."""
    if chosen.sum() < 10:
        return "–"
    every = np.array([run.markov for run in own])
    results, at = np.concatenate(every[chosen]), process.alpha.index(0)
    bias = (results[:, at, 0].mean() - truth(process)[at]) / every[:, :, at, 0].std()
    return f"{_numbers(bias, 'z.2f')}; {_coverage(results, process)[at]:.0f}"


def print_warnings(runs: Runs) -> None:
    print_header(
        "Process", "Test fails", *(f"Over {each:g}" for each in THRESHOLDS), "Warned", "With missed visits",
        "Markov if warned", "If not",
    )  # fmt: skip
    for process in COMPARED:
        own = runs[process, False]
        warned, with_gaps = (
            np.array([run.opinion.test_fails or run.opinion.models_differ for run in runs[process, gaps]])
            for gaps in (False, True)
        )
        shifts, fails = np.array([run.opinion.shift for run in own]), [run.opinion.test_fails for run in own]
        events = [np.array(fails), *(shifts > each for each in THRESHOLDS), warned, with_gaps]
        among = [_markov_among(chosen, own, process) for chosen in (warned, ~warned)]
        print_row([process.name, *(f"{100 * np.mean(each):.0f}" for each in events), *among])


def print_false_alarms() -> None:
    designs = [(subjects, gaps) for subjects in (30, SUBJECTS) for gaps in (False, True)]
    print_header("Process", *(f"{n}, missed visits" if gaps else f"{n} an arm" for n, gaps in designs))
    for process in MARKOV:
        cells = [process.name]
        for subjects, gaps in designs:
            trials = (
                process.trial(subjects, _random(process, 2, i), gaps=gaps) for i in range(TESTED_TRIALS)
            )
            p = [memory_p_value([arm.values for arm in each.arms], len(each.visits) - 1) for each in trials]
            cells.append(f"{100 * np.mean(np.less(p, FALSE_ALARMS)):.1f}")
        print_row(cells)


def print_bootstrap(results: Floats) -> None:
    print_header(
        "Skewed, history model", *(f"α = {_numbers(np.array(a), 'g')}" for a in LASTING_SKEWED.alpha)
    )
    for name, own in zip(("wald-jk", "boot-jk-sym"), results.swapaxes(0, 1), strict=True):
        print_row([name, *(f"{each:.1f}" for each in _coverage(own, LASTING_SKEWED))])


def report() -> None:
    runs = {
        (process, gaps): [one_trial(process, gaps, index) for index in range(TRIALS)]
        for process in COMPARED
        for gaps in (False, True)
    }
    print_accuracy(runs)
    print()
    print_bootstrap(np.array([one_bootstrap(LASTING_SKEWED, index) for index in range(BOOTSTRAPPED_ARMS)]))
    print()
    print_warnings(runs)
    print()
    print_false_alarms()
