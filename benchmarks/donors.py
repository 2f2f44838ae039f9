"""How often wald-jk covers, against the effective number of donors and the share who complete."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import expit, ndtri

from benchmarks.measure import ROOT, print_header, print_row
from benchmarks.processes import LASTING, LINEAR, Process
from samon_core import BiasFunction, Settings, load_sample, read_trial
from samon_core.analyses.tilting.judgement.donors import FEW_DONORS, effective_donors
from samon_core.analyses.tilting.planning.plan import Plan, make_plan
from samon_core.arrays import Floats
from samon_core.data.arm import Arm
from samon_core.models.fitted import FEWEST_COMPLETERS, fit_arm
from samon_core.models.source import TrialSource
from samon_core.resampling.curves import pooled_curves
from samon_core.resampling.jackknife import jackknife_se

ALPHA = (-40.0, -20.0, -10.0, -5.0, 0.0, 5.0, 10.0, 20.0, 40.0)
TRIALS = {"markov": {30: 200, 100: 200, 300: 60}, "history": {30: 200, 100: 150, 200: 30}}  # by size
DONORS = (0, 5, 10, 15, 20, 30, 50, 100, np.inf)
FINISHING, LARGE_ARM, TRIALS_A_SHARE = (0.05, 0.1, 0.2), 300, 100
FEW_LEAVE = 0.93
_SAMPLES = {
    "bipolar": lambda: load_sample("bipolar"),
    "depression": lambda: load_sample("depression"),
    "three visits": lambda: read_trial(ROOT / "samon_core/cli/reference/three_visits_decimal.csv"),
}
_TRUE_PROCESS = {"markov": LINEAR, "history": LASTING}


@dataclass(frozen=True)
class _Finishing(Process):
    """The linear Markov process, with another share of completers."""

    share: float = 0.5

    @cached_property
    def _usual_log_odds(self) -> float:
        levels, scores = self._complete(20_000, np.random.default_rng(0))
        risk = self._risk(levels, scores[:-1])
        return float(brentq(lambda usual: expit(-usual - risk).prod(axis=0).mean() - self.share, -10, 10))


def _analysed(plan: Plan, arm: Arm, truth: Floats) -> pd.DataFrame:
    """A row for each α, with the effective number of donors that this trial's own analysis shows."""
    if not FEWEST_COMPLETERS <= arm.completers < arm.n:
        return pd.DataFrame()
    fitted = fit_arm(replace(plan.specs[0], arm=arm), workers=1)
    curves = pooled_curves(fitted.fits, plan.tilting)
    se = jackknife_se(fitted.fits, plan.tilting, curves.between)
    covers = np.abs(curves.estimate - truth) <= ndtri(0.975) * se
    donors = effective_donors(fitted.fit, plan.tilting)
    return pd.DataFrame({"alpha": plan.tilting.alpha, "covers": covers, "donors": donors, "n": arm.n})


def _from_sample(name: str, model: str) -> Iterator[pd.DataFrame]:
    """The truth is the model fitted to the sample's first arm."""
    plan = make_plan(_SAMPLES[name](), Settings(model=model, alpha=ALPHA, gaps="truncate"))
    fitted, random = fit_arm(plan.specs[0], workers=1), np.random.default_rng(1)
    source, truth = TrialSource(fitted), fitted.fit.process().truth(plan.tilting, max(TRIALS[model]))
    for size, trials in TRIALS[model].items():
        for _ in range(trials):
            yield _analysed(plan, source.draw(0, random, size), truth)


@cache
def _truth(process: Process, alpha: tuple[float, ...]) -> Floats:
    return np.array([process.truth(each, 20_000, np.random.default_rng(2)) for each in alpha])


def _from_process(
    process: Process, model: str, sizes: dict[int, int], alpha: tuple[float, ...] = ALPHA
) -> Iterator[pd.DataFrame]:
    random, settings = np.random.default_rng(3), Settings(model=model, alpha=alpha, bias=BiasFunction(0, 100))
    plan = make_plan(process.trial(LARGE_ARM, random, gaps=False, labels="A"), settings)
    for size, trials in sizes.items():
        for _ in range(trials):
            [arm] = process.trial(size, random, gaps=False, labels="A").arms
            yield _analysed(plan, arm, _truth(process, alpha))


def study() -> pd.DataFrame:
    parts = []
    for model, sizes in TRIALS.items():
        designs = {("sample", name): _from_sample(name, model) for name in _SAMPLES}
        designs["process", "half"] = _from_process(_TRUE_PROCESS[model], model, sizes)
        designs["few leave", ""] = _from_process(_Finishing("", share=FEW_LEAVE), model, {100: 150})
        for share in FINISHING:
            process, large = _Finishing("", share=share), {LARGE_ARM: TRIALS_A_SHARE}
            designs["few finish", f"{share:.0%}"] = _from_process(process, model, large, (0.0,))
        for (kind, name), trials in designs.items():
            parts.append(pd.concat(trials).assign(model=model, kind=kind, name=name))
    return pd.concat(parts, ignore_index=True)


def _coverage(rows: pd.DataFrame) -> str:
    return f"{100 * rows['covers'].mean():.0f} ({len(rows):,})" if len(rows) >= 50 else ""


def print_tables(found: pd.DataFrame) -> None:
    columns = [(model, kind) for kind in ("sample", "process", "few leave") for model in TRIALS]
    print_header("Effective donors", *(f"{model}, {kind}" for model, kind in columns))
    for band, rows in found.groupby(pd.cut(found["donors"], DONORS, right=False), observed=True):
        cells = (rows[(rows["model"] == model) & (rows["kind"] == kind)] for model, kind in columns)
        print_row([str(band), *map(_coverage, cells)])
    print()
    print_header("Model", "The process's arms", *(f"α = {alpha:g}" for alpha in ALPHA))
    for (model, n), rows in found[found["kind"] == "process"].groupby(["model", "n"]):
        by_alpha = rows.groupby("alpha").agg({"covers": "mean", "donors": "median"}).to_numpy()
        print_row([str(model), str(n), *(f"{100 * c:.0f} ({d:.0f})" for c, d in by_alpha)])
    print()
    print_header("At α = 0", "Few donors", "Enough")
    for model, rows in found[(found["alpha"] == 0) & (found["kind"] != "few finish")].groupby("model"):
        is_thin = rows["donors"] < FEW_DONORS
        print_row([str(model), _coverage(rows[is_thin]), _coverage(rows[~is_thin])])
    print()
    print_header("Completers", *(f"{model}: {what}" for model in TRIALS for what in ("covers", "donors")))
    for share in (f"{each:.0%}" for each in FINISHING):
        both = [found[(found["name"] == share) & (found["model"] == model)] for model in TRIALS]
        print_row([share, *(c for own in both for c in (_coverage(own), f"{own['donors'].median():.0f}"))])


def report() -> None:
    print_tables(study())
