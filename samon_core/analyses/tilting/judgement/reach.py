"""How far a grid of α moves those who left, and the grid that moves them far enough."""

import math
from collections.abc import Sequence

import numpy as np

from samon_core.analyses.tilting.judgement.gap_curve import GapCurve
from samon_core.models.fitted import FittedArm

_VALUES = 41
_ROUND_STEPS = (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
_CLOSER_LOOK = 16  # points between two of the scan's
# A curve flattens towards its extreme, and the last of the way would take most of the grid.
_MOST_OF_THE_WAY = 0.9


def outcome_spread(arms: Sequence[FittedArm]) -> float:
    """The standard deviation of the outcomes seen at the target visit, in all arms together."""
    seen = np.concatenate([arm.spec.arm.values[:, arm.spec.target] for arm in arms])
    return float(np.nanstd(seen, ddof=1)) if np.count_nonzero(~np.isnan(seen)) > 1 else 0.0


def alpha_that_moves(curve: GapCurve, distance: float, sign: int) -> float:
    """The size of α that moves the leavers so far this way, or else about as far as they go steadily."""
    middle = len(curve.scan[0]) // 2
    alpha, gaps = (each[middle::sign] for each in curve.scan)
    # Negative weights can make the curve fall.
    way = sign if np.diff(curve.scan[1][[middle - 1, middle + 1]])[0] >= 0 else -sign
    moves = way * (gaps - gaps[0])
    turns = np.flatnonzero(np.diff(moves) <= 0)
    steady = moves[: turns[0] + 1] if len(turns) else moves
    if len(steady) == 1 or not distance:
        return 0.0
    wanted = distance if steady[-1] >= distance else _MOST_OF_THE_WAY * steady[-1]
    beyond = int(np.argmax(steady >= wanted))
    closer = np.linspace(alpha[beyond - 1], alpha[beyond], _CLOSER_LOOK + 1)[1:]
    reaches = way * (curve(closer) - gaps[0]) >= wanted
    return abs(float(closer[reaches.argmax()] if reaches.any() else closer[-1]))


def automatic_ends(curves: Sequence[GapCurve], spread: float) -> tuple[float, float, float] | None:
    """Round ends and a step that move every arm's leavers by a standard deviation each way, where they can.

    None if α moves nobody.
    """
    moving = [curve for curve in curves if not curve.is_level]
    distances = [max(spread, outcome_spread([curve.fitted])) for curve in moving]
    below, above = (
        max(
            (alpha_that_moves(curve, far, sign) for curve, far in zip(moving, distances, strict=True)),
            default=0,
        )
        for sign in (-1, 1)
    )
    if not below + above:
        return None
    # A side on which no curve is steady still gets a few values, to show that.
    below, above = max(below, above / 10), max(above, below / 10)

    def counts(step: float) -> tuple[int, int]:
        return math.ceil(below / step), math.ceil(above / step)

    power = math.floor(math.log10((below + above) / (_VALUES - 1)))
    steps = [float(f"{digits}e{each}") for each in (power, power + 1) for digits in _ROUND_STEPS]
    step = min(steps, key=lambda step: abs(sum(counts(step)) + 1 - _VALUES))
    first, last = (float(f"{count * step:.12g}") for count in counts(step))
    return -first, last, step
