"""An active arm's mean minus the control's, for every pair of α."""

from dataclasses import dataclass

import numpy as np

from samon_core.arrays import Floats
from samon_core.resampling.bootstrap import Draws
from samon_core.resampling.intervals import Quantity, interval
from samon_core.resampling.p_values import p_values


@dataclass(frozen=True, eq=False)
class Contrast:
    """Row i is the control's α, and column j the active arm's."""

    active: str
    control: str
    estimate: Floats
    lower: Floats
    upper: Floats


def difference(active: Quantity, control: Quantity, row: int) -> Quantity:
    """At one α of the control's and every α of the active arm's. The arms are independent."""

    def combined(active_se: Floats | None, control_se: Floats | None) -> Floats | None:
        if active_se is None or control_se is None:
            return None
        return np.sqrt(active_se**2 + control_se[..., row, None] ** 2)

    draws = None
    if active.draws and control.draws:
        draws = Draws(
            active.draws.estimate - control.draws.estimate[:, row, None],
            combined(active.draws.se_if, control.draws.se_if),
            combined(active.draws.se_jk, control.draws.se_jk),
        )
    return Quantity(
        active.estimate - control.estimate[row],
        combined(active.se_if, control.se_if),
        combined(active.se_jk, control.se_jk),
        draws,
        max(active.magnitude, control.magnitude),
    )


def contrast_limits(active: Quantity, control: Quantity, name: str, level: float) -> tuple[Floats, Floats]:
    """A row at a time, so that memory does not grow with the pairs times the draws."""
    rows = [interval(difference(active, control, row), name, level) for row in range(len(control.estimate))]
    lower, upper = zip(*rows, strict=True)
    return np.array(lower), np.array(upper)


def contrast_p_values(active: Quantity, control: Quantity, name: str, margin: float) -> Floats:
    return np.array(
        [p_values(difference(active, control, row), name, margin) for row in range(len(control.estimate))]
    )
