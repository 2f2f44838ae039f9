"""The synthetic reference cases, rerun and set beside what other programs computed."""

import json
import shlex
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from samon_core.analyses.conventional.analysis import compare
from samon_core.analyses.conventional.settings import ComparisonSettings
from samon_core.analyses.tilting.analysis import analyze
from samon_core.analyses.tilting.arm_result import ArmResult
from samon_core.analyses.tilting.planning.settings import Settings
from samon_core.cli.arguments import parse
from samon_core.cli.inputs import settings_of, trial_of
from samon_core.data.trial import Trial
from samon_core.models.markov.bandwidths import PARTS
from samon_core.models.markov.model import Smoothing
from samon_core.options.declared import from_flags

REFERENCE = Path(__file__).parent / "reference"
RIVAL = "samon 4.0.2"
# No other software has the history model or weights for reasons, so those cases come from a separate, plain
# reading of its formulas.
RESTATED = "plain NumPy"
R_PEERS = "mmrm 0.3.18, rbmi 1.5.2"
_R_OPTIMISERS = 1e-3  # of a standard error, or of the df: they stop about this far from the maximum
_SHARES = {"estimate": 0.005, "se_jk": 0.01, "plug_in": 1e-5, "se_if": 1e-5}  # of a standard error


@dataclass(frozen=True)
class Check:
    """Where a quantity has a value for each α, the one that agrees least."""

    case: str
    arm: str
    quantity: str
    alpha: float | None
    ours: float
    theirs: float
    tolerance: float  # in the quantity's own units
    reference: str  # what computed `theirs`

    @property
    def passed(self) -> bool:
        return abs(self.ours - self.theirs) <= self.tolerance


def _comparisons(
    chosen: ArmResult, given: ArmResult, theirs: dict[str, Any]
) -> Iterator[tuple[str, Any, Any, Any]]:
    """Each quantity's name, our values, samon's and the tolerance. `given` has samon's bandwidths."""
    for name in ("n", "completers"):
        yield name, getattr(chosen, name), theirs[name], 0
    for part, letter in zip(PARTS, "hf", strict=True):
        sigma, loss = theirs[f"sigma_{letter}"], theirs[f"loss_{letter}"]
        yield f"sigma_{letter}", getattr(chosen, f"sigma_{letter}"), sigma, 1e-3 * sigma
        yield f"loss_{letter}", Smoothing(chosen.fitted).loss(part, np.full(1, sigma))[0], loss, 1e-7 * loss
    se = np.array(theirs["se_if"])
    for name in ("plug_in", "estimate", "se_if"):
        yield name, getattr(chosen, name), theirs[name], 1e-3 * se
        yield f"{name}, given bandwidths", getattr(given, name), theirs[name], 1e-5 * se
    # samon's own search goes astray in some replicates of some cases, which then have no right value.
    if theirs["se_jk"] is not None:
        yield "se_jk", chosen.se_jk, theirs["se_jk"], 5e-3 * np.array(theirs["se_jk"])


def _inputs(case: dict[str, Any], folder: Path) -> tuple[Trial, Settings]:
    files = [str(folder / file) for file in case["files"]]
    options = parse(["analyze", *files, *shlex.split(case["options"])])
    return trial_of(options), settings_of(options)


def _worst(alphas: Sequence[float], *numbers: Any) -> tuple[float | None, float, float, float]:
    """The α, ours, theirs and the tolerance, where they agree least."""
    ours, theirs, tolerance = np.broadcast_arrays(*map(np.atleast_1d, numbers))
    at = int((np.abs(ours - theirs) / np.maximum(tolerance, 1e-300)).argmax())
    return alphas[at] if len(ours) > 1 else None, float(ours[at]), float(theirs[at]), float(tolerance[at])


def check_case(name: str, case: dict[str, Any], folder: Path) -> Iterator[Check]:
    trial, settings = _inputs(case, folder)
    bandwidths = tuple((label, (arm["sigma_h"], arm["sigma_f"])) for label, arm in case["arms"].items())
    chosen = analyze(trial, settings)
    given = analyze(trial, replace(settings, arm_bandwidths=bandwidths, interval="wald-if"))
    for label, expected in case["arms"].items():
        for quantity, *numbers in _comparisons(chosen.arms[label], given.arms[label], expected):
            yield Check(name, label, quantity, *_worst(case["alpha"], *numbers), RIVAL)


def check_history_case(name: str, case: dict[str, Any], folder: Path) -> Iterator[Check]:
    result = analyze(*_inputs(case, folder))
    for label, expected in case["arms"].items():
        se = np.array(expected.get("se_jk") or expected["se_if"])
        for quantity, theirs in expected.items():
            numbers = getattr(result.arms[label], quantity), theirs, _SHARES[quantity] * se
            yield Check(
                f"history, {name}", label, quantity, *_worst(result.plan.tilting.alpha, *numbers), RESTATED
            )


def check_conventional_case(name: str, case: dict[str, Any], folder: Path) -> Iterator[Check]:
    options = parse(
        ["compare", *(str(folder / file) for file in case["files"]), *shlex.split(case["options"])]
    )
    methods = compare(trial_of(options), **vars(from_flags(ComparisonSettings, options))).methods
    for method, by_arm in case["results"].items():
        for label, expected in by_arm.items():
            for quantity in filter(expected.get, ("estimate", "se", "df")):
                ours, theirs = getattr(methods[method][label], quantity), expected[quantity]
                tolerance = _R_OPTIMISERS * (theirs if quantity == "df" else expected["se"])
                yield Check(
                    f"compare, {name}", label, f"{method} {quantity}", None, ours, theirs, tolerance, R_PEERS
                )


def run_checks() -> list[Check]:
    checks: list[Check] = []
    kinds = {"expected": check_case, "history": check_history_case, "conventional": check_conventional_case}
    for kind, check in kinds.items():
        for name, case in json.loads((REFERENCE / f"{kind}.json").read_text("utf-8")).items():
            checks += check(name, case, REFERENCE)
    return checks
