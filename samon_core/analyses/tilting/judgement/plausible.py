"""A clinician's judgement as a range of α."""

import math
from dataclasses import dataclass

import numpy as np

from samon_core.analyses.tilting.judgement.gap_curve import GapCurve
from samon_core.analyses.tilting.judgement.opinions import GapRange, Judgement, OddsRange
from samon_core.cache import Cache, one_for_each_opinion
from samon_core.errors import InputError
from samon_core.models.tilting import MOST_ALPHAS
from samon_core.notices import Notice
from samon_core.text import plain_number
from samon_core.watch import step

_MOST_ADDED_A_SIDE = 20


@dataclass(frozen=True)
class PlausibleRange:
    """`alpha` and `gap` are the range that is used, which stops short where no α gives what was asked."""

    alpha: tuple[float, float]
    gap: tuple[float, float]
    reached: tuple[bool, bool] = (True, True)
    is_possible: bool = True  # whether any α agrees with the judgement
    cautions: tuple[Notice, ...] = ()


@one_for_each_opinion
@step("the plausible range")
def plausible_range(curve: GapCurve, judgement: Judgement, *, cache: Cache) -> PlausibleRange:
    if isinstance(judgement, OddsRange):
        return _from_odds(curve, judgement)
    if curve.is_level:
        return _from_level_curve(curve, judgement)
    return _from_gap(curve, judgement, cache)


def _with_gaps(curve: GapCurve, ends: list[float]) -> tuple[tuple[float, float], tuple[float, float]]:
    low, high = sorted(ends)
    gaps = curve(np.linspace(low, high, 8))
    return (low, high), (float(gaps.min()), float(gaps.max()))


def _from_odds(curve: GapCurve, odds: OddsRange) -> PlausibleRange:
    step = float(curve.bias(odds.score) - curve.bias(odds.against))
    logs = math.log(odds.low), math.log(odds.high)
    if not step or max(map(abs, logs)) > abs(step) * curve.furthest_alpha:
        raise InputError(
            f"The bias function hardly tells {plain_number(odds.score)} from {plain_number(odds.against)}, "
            "so no α gives those odds of leaving. Compare scores further apart, or change the bias function."
        )
    return PlausibleRange(*_with_gaps(curve, [log / step + 0.0 for log in logs]))


def _from_level_curve(curve: GapCurve, wanted: GapRange) -> PlausibleRange:
    arm, gap = curve.fitted.spec.arm, curve.reach[0]
    if curve.fitted.completers == arm.n:
        return PlausibleRange((0, 0), (0, 0), (False, False))
    template = "{arm}: the non-completer gap is {gap} whatever α is, so α = 0 is used."
    caution = Notice("level-gap", template, arm=arm.label, gap=_points(gap))
    return PlausibleRange((0, 0), (gap, gap), (False, False), wanted.low <= gap <= wanted.high, (caution,))


def _from_gap(curve: GapCurve, wanted: GapRange, cache: Cache) -> PlausibleRange:
    label, (least, most) = curve.fitted.spec.arm.label, curve.reach
    low, high = (cache(GapCurve.solve, curve, gap) for gap in (wanted.low, wanted.high))
    ends = [low.alpha, high.alpha]
    # A cut end must not pass the other one, which may lie even nearer the extreme.
    if low.reached != high.reached and (curve(ends) @ [1, -1]) > 0:
        ends = [low.alpha if low.reached else high.alpha] * 2
    alpha, gap = _with_gaps(curve, ends)
    is_possible, cautions = wanted.low <= most and least <= wanted.high, []
    if missed := [gap for gap, end in ((wanted.low, low), (wanted.high, high)) if not end.reached]:
        # The solver's rounding error would show a gap of 0 as 4e−13.
        used = " to ".join(_points(end if abs(end) > 1e-6 * (most - least) else 0) for end in gap)
        cautions.append(
            Notice(
                "out-of-reach",
                "{arm}: no α gives a non-completer gap of {missed}. These data allow gaps from {least} to "
                "{most} (left minus finished){used}.",
                arm=label,
                missed=" or ".join(map(_points, dict.fromkeys(missed))),
                least=_points(least),
                most=_points(most),
                used=f", and the range used is {used}" if is_possible else "",
            )
        )
    if is_possible and (not (low.is_unique and high.is_unique) or curve.dips_between(*alpha)):
        template = (
            "{arm}: the non-completer gap does not rise steadily with α, so more than one α may give the "
            "same gap. Those nearest to 0 are used."
        )
        cautions.append(Notice("unsteady-gap", template, arm=label))
    reached = (low.reached, high.reached) if ends[0] <= ends[1] else (high.reached, low.reached)
    return PlausibleRange(alpha, gap, reached, is_possible, tuple(cautions))


def _points(gap: float) -> str:
    return plain_number(float(f"{gap:.3g}"))


def extended_grid(
    alpha: tuple[float, ...], low: float, high: float, furthest: float = math.inf
) -> tuple[float, ...]:
    """Reaching from `low` to `high`. It grows by several steps at once, so a small change seldom moves it."""
    distinct = np.unique(alpha)
    step = float(np.median(np.diff(distinct))) if len(distinct) > 1 else 1.0
    room = max(1, min(_MOST_ADDED_A_SIDE, (MOST_ALPHAS - len(alpha)) // 2))

    def beyond(end: float, distance: float) -> list[float]:
        if abs(distance) < 1e-9 * step:
            return []
        stride = step * 2 ** max(0, math.ceil(math.log2(abs(distance) / (room * step))))
        count = min(room, 5 * math.ceil(abs(distance) / stride / 5))
        added = [float(f"{end + math.copysign(stride * k, distance):.12g}") for k in range(1, count + 1)]
        # Where even one step would be too far to compute, the range's own end serves.
        added = [each for each in added if abs(each) <= furthest]
        is_held = added and abs(added[-1] - end) >= abs(distance) - 1e-9 * step
        return added if is_held else [*added, float(low if distance < 0 else high)]

    below = beyond(distinct[0], min(low - distinct[0], 0))
    return (*reversed(below), *alpha, *beyond(distinct[-1], max(high - distinct[-1], 0)))
