"""The options of an analysis, checked in one place."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np

from samon_core.analyses.tilting.judgement.opinions import GapRange, Opinion
from samon_core.analyses.tilting.planning.exclusions import Exclusion
from samon_core.errors import InputError
from samon_core.models.bias import BiasFunction
from samon_core.models.estimand import MEAN, Estimand
from samon_core.models.filling_rule import GAP_METHODS, MATCH_OUTCOME, PREDICTORS
from samon_core.resampling.interval_kinds import INTERVALS, needs_bootstrap
from samon_core.text import counted, listing, plain_number

MOST_ALPHAS = 401
MOST_DRAWS = 100_000
LEAVE_ONE_OUT = "loo"
MOST_IMPUTATIONS = 1000

Pair = tuple[float, float]


def alpha_grid(first: float, last: float, step: float) -> tuple[float, ...]:
    """From `first` up to `last` in decimal steps, so that -0.3 + 3 × 0.1 is exactly 0."""
    if not (np.isfinite([first, last, step]).all() and step > 0 and first <= last):
        raise InputError(
            f"The α grid runs from {plain_number(first)} to {plain_number(last)} in steps of "
            f"{plain_number(step)}. Give the lower end first, and a positive step."
        )
    start, stop, stride = (Decimal(repr(float(number))) for number in (first, last, step))
    count = int((stop - start) / stride) + 1
    if count > MOST_ALPHAS:
        raise InputError(f"The α grid has {count:,} values; at most {MOST_ALPHAS} fit. Take a longer step.")
    return tuple(float(start + index * stride) + 0.0 for index in range(count))


@dataclass(frozen=True, kw_only=True)
class Settings:
    """See docs/api.md. None stands for a default that depends on the trial."""

    model: str = "markov"
    bias: BiasFunction | None = None
    alpha: tuple[float, ...] = alpha_grid(-10, 10, 0.5)
    folds: int | str = 10
    shuffle_folds: bool = False
    loss: str = "samon"
    min_bandwidth: float | None = None
    max_bandwidth: float | None = None
    bandwidths: Pair | None = None
    arm_bandwidths: tuple[tuple[str, Pair], ...] = ()
    hold_bandwidths: bool = False
    round_to: float | None = None
    gaps: str = MATCH_OUTCOME
    imputations: int = 20
    gap_predictors: tuple[str, ...] = tuple(PREDICTORS)
    estimand: str = MEAN
    target: str | None = None
    exclusions: tuple[Exclusion, ...] = ()
    bootstrap: int = 0
    resample: str = "model"
    interval: str | None = None
    level: float = 0.95
    seed: int = 2018
    margin: float = 0.0
    plausible_gap: Pair | None = None
    opinions: tuple[Opinion, ...] = ()
    opinion: str | None = None

    def __post_init__(self) -> None:
        for name, value in self._normalised().items():
            object.__setattr__(self, name, value)
        if not isinstance(self.model, str):
            raise InputError(f"The setting model is {self.model!r}. Give a name, as text.")
        Estimand.named(self.estimand)
        names = [opinion.name for opinion in self.opinions]
        if len(set(names)) < len(names):
            raise InputError(f"The opinions are called {listing(names)}. Give each a name of its own.")
        if self.opinion is not None:
            _choice("opinion", self.opinion, names)
        _choice("loss", self.loss, ("samon", "paper"))
        _choice("resample", self.resample, ("model", "subjects"))
        _choice("gaps", self.gaps, GAP_METHODS)
        if not (isinstance(self.level, Real) and 0.5 <= self.level < 1):
            raise InputError(f"The level is {self.level}. Give a share from 0.5 to below 1, such as 0.95.")
        if self.bootstrap == 1:
            raise InputError("A bootstrap of 1 draw gives no interval. Give 0 for none, or about 1,000.")
        if self.interval is not None:
            _choice("interval", self.interval, tuple(INTERVALS))
            if needs_bootstrap(self.interval) and not self.bootstrap:
                raise InputError(f"The {self.interval} interval needs draws. Add --bootstrap 1000.")

    def without_opinions(self) -> "Settings":
        """These settings with nobody's plausible ranges, which affect no estimate."""
        return replace(self, plausible_gap=None, opinions=(), opinion=None)

    def _normalised(self) -> dict[str, Any]:
        """Plain, hashable values in place of the lists, arrays and dictionaries that callers may give."""
        optional = ("min_bandwidth", "max_bandwidth", "round_to")
        return {
            "bias": _bias(self.bias),
            "alpha": _alpha(self.alpha),
            "folds": self.folds if self.folds == LEAVE_ONE_OUT else whole("folds", self.folds, 2),
            "bandwidths": None if self.bandwidths is None else _bandwidths(self.bandwidths),
            "arm_bandwidths": _arm_bandwidths(self.arm_bandwidths),
            "shuffle_folds": _switch("shuffle_folds", self.shuffle_folds),
            "hold_bandwidths": _switch("hold_bandwidths", self.hold_bandwidths),
            "bootstrap": whole("bootstrap", self.bootstrap, 0, MOST_DRAWS),
            "imputations": whole("imputations", self.imputations, 2, MOST_IMPUTATIONS),
            "gap_predictors": _predictors(self.gap_predictors),
            "target": None if self.target is None else str(self.target),
            "exclusions": _all_of("exclusions", self.exclusions, Exclusion),
            "opinions": _all_of("opinions", self.opinions, Opinion),
            "margin": _fixed_count("margin", self.margin, 1)[0],
            "plausible_gap": None if self.plausible_gap is None else _gap(self.plausible_gap),
            "seed": whole("seed", self.seed, 0),
            **{
                name: _positive(name, getattr(self, name))
                for name in optional
                if getattr(self, name) is not None
            },
        }


def whole(name: str, value: Any, least: int, most: float = math.inf) -> int:
    if not (isinstance(value, Integral) and least <= int(value) <= most):
        allowed = f"of at least {least}" if most == math.inf else f"from {least} to {most:,}"
        raise InputError(f"The setting {name} is {value}. Give a whole number {allowed}.")
    return int(value)


def _positive(name: str, value: Any) -> float:
    if not (isinstance(value, Real) and 1e-100 < float(value) < 1e100):
        raise InputError(f"The setting {name.replace('_', ' ')} is {value}. Give a positive number.")
    return float(value)


def _switch(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"The setting {name} is {value!r}. Give True or False.")
    return bool(value)


def _choice(name: str, value: Any, allowed: Sequence[str]) -> None:
    if value not in allowed:
        raise InputError(f"The setting {name} is {value!r}. The choices are {listing(allowed)}.")


def _numbers(name: str, values: Any) -> tuple[float, ...]:
    try:
        numbers = np.atleast_1d(np.asarray(values, dtype=float))
    except (TypeError, ValueError):
        numbers = np.array([np.nan])
    if numbers.ndim != 1 or not np.isfinite(numbers).all():
        raise InputError(f"The setting {name} is {values!r}. Give a list of finite numbers.")
    return tuple((numbers + 0.0).tolist())


def _fixed_count(name: str, values: Any, count: int) -> tuple[float, ...]:
    if len(numbers := _numbers(name, values)) != count:
        raise InputError(f"The setting {name} is {values!r}. Give {counted(count, 'number')}.")
    return numbers


def _gap(values: Any) -> Pair:
    gap = GapRange(*_fixed_count("plausible_gap", values, 2))
    return gap.low, gap.high


def _all_of(name: str, given: Any, kind: type) -> tuple[Any, ...]:
    items = tuple(given) if isinstance(given, list | tuple) else (given,)
    if not all(isinstance(item, kind) for item in items):
        raise InputError(f"The setting {name} is {given!r}. Give a list of {kind.__name__} objects.")
    return items


def _alpha(values: Any) -> tuple[float, ...]:
    alpha = _numbers("alpha", values)
    if not 1 <= len(alpha) <= MOST_ALPHAS:
        raise InputError(f"There are {len(alpha):,} values of α. Give from 1 to {MOST_ALPHAS}.")
    return alpha


def _bandwidths(values: Any) -> Pair:
    pair = _numbers("bandwidths", values)
    if len(pair) != 2:
        raise InputError(f"The bandwidths are {values!r}. Give two: for leaving, then for the next outcome.")
    return _positive("bandwidths", pair[0]), _positive("bandwidths", pair[1])


def _arm_bandwidths(given: Any) -> tuple[tuple[str, Pair], ...]:
    try:
        by_arm = {} if given is None else dict(given)
    except (TypeError, ValueError):
        raise InputError(
            f"The setting arm_bandwidths is {given!r}. Give a dict from an arm's label to its two bandwidths."
        ) from None
    return tuple((str(label), _bandwidths(pair)) for label, pair in by_arm.items())


def _predictors(given: Any) -> tuple[str, ...]:
    names = [name for name in (given if isinstance(given, list | tuple | set) else [given]) if name]
    for name in names:
        _choice("gap_predictors", name, tuple(PREDICTORS))
    if "next-by-skipped" in names and not {"next", "skipped"} <= set(names):
        raise InputError(
            "The product of the next score and the visits missed is among the gap predictors, but not both "
            "of its parts. Add them, or leave it out."
        )
    return tuple(name for name in PREDICTORS if name in names)


def _bias(value: Any) -> BiasFunction | None:
    if value is None or isinstance(value, BiasFunction):
        return value
    numbers = _numbers("bias", value)
    if len(numbers) != 4:
        raise InputError(f"The bias function is {value!r}. Give four numbers: lower, upper, a and b.")
    return BiasFunction(numbers[0], numbers[1], numbers[2], numbers[3])
