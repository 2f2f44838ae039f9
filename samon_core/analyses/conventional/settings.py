"""The comparison's settings."""

# ruff: noqa: RUF009  (`setting` returns a dataclass field)

from argparse import ArgumentTypeError
from dataclasses import dataclass
from typing import Any

from samon_core.analyses.conventional.covariances import COVARIANCES, UNSTRUCTURED
from samon_core.analyses.estimand_setting import ESTIMAND
from samon_core.analyses.exclusions import EXCLUSIONS, Exclusion
from samon_core.errors import InputError
from samon_core.models.estimand import ADJUSTED, Estimand
from samon_core.notices import Notice
from samon_core.options import checks, syntax
from samon_core.options.declared import Declared, setting
from samon_core.options.kinds import LABEL, LEVEL, NUMBER, Kind, one_of

Deltas = tuple[tuple[str, float], ...]


def _checked_delta(name: str, given: Any) -> Deltas:
    try:
        by_arm = {} if given is None else dict(given)
    except (TypeError, ValueError):
        raise InputError(
            f"The setting {name} is {given!r}. Give a dict from an arm's label to its δ."
        ) from None
    return tuple((str(arm), checks.numbers(name, delta, 1)[0]) for arm, delta in by_arm.items())


def _parse_delta(text: str) -> tuple[str, float]:
    arm, _, delta = text.rpartition("=")
    if not arm or len(numbers := syntax.numbers(delta)) != 1:
        raise ArgumentTypeError(f"{text!r} is not ARM=D")
    return arm, numbers[0]


class _Delta(Kind):
    def to_arguments(self, flag: str, value: Deltas) -> list[str]:
        return [syntax.argument(flag, f"{arm}={syntax.written(delta)}") for arm, delta in value]


_DELTA = _Delta("dict from an arm's label to float", _checked_delta, _parse_delta, repeatable=True)


@dataclass(frozen=True, kw_only=True)
class ComparisonSettings(Declared):
    """The choices that, with a trial, decide every number of the conventional analyses."""

    # fmt: off
    covariance: str = setting(
        UNSTRUCTURED, one_of(tuple(COVARIANCES)), "NAME",
        f"the mixed model's covariance: {', '.join(COVARIANCES)}; if it cannot be fitted, the next that can",
    )
    delta: Deltas = setting(
        (), _DELTA, "ARM=D", "what imputation adds to an arm's values after drop-out", default_text="0",
    )
    target: str | None = setting(
        None, LABEL, "VISIT", "the visit that the results are about", default_text="the last",
    )
    estimand: str = setting(
        ADJUSTED, ESTIMAND, "NAME", "mean, change or adjusted: all give the baseline-adjusted difference",
    )
    exclusions: tuple[Exclusion, ...] = setting(
        (), EXCLUSIONS, "[ARM:]SUBJECT=REASON", "subjects to leave out, each with a reason", flag="--exclude",
    )
    level: float = setting(0.95, LEVEL, "L", "the confidence level")
    margin: float = setting(
        0.0, NUMBER, "D", "the difference, active minus control, that conclusions are drawn against",
    )
    # fmt: on

    def __post_init__(self) -> None:
        super().__post_init__()
        if Estimand.named(self.estimand).is_share:
            template = (
                "MMRM and reference-based imputation estimate a difference in means, and not in the share "
                "who respond. To compare with them, set {--estimand} to a mean."
            )
            raise InputError(Notice("responders-not-compared", template))
