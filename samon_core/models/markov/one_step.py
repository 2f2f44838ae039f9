"""The plug-in and one-step estimates of the Markov model, for all α at once."""

from weakref import WeakKeyDictionary

import numpy as np

from samon_core.arrays import Floats, Ints
from samon_core.kernels.lanes import LANES
from samon_core.kernels.one_step import one_step
from samon_core.kernels.one_step_by_weight import one_step_by_weight
from samon_core.models.encoding import Encoded, Scale
from samon_core.models.protocol import Estimate
from samon_core.models.tilting import Tilting
from samon_core.models.weights import weights_in

_NOBODY = np.full(1, -1, np.int64)


class _Layout:
    """A tilting laid out on an arm's scale, as the kernel takes it."""

    def __init__(self, tilting: Tilting, scale: Scale, weights: tuple[float, ...]) -> None:
        self.tilting, self.weights = tilting, weights
        # Zero goes last: where it is alone in its block, as in a grid of 41, that block costs less.
        order = np.argsort(np.equal(tilting.alpha, 0), kind="stable")
        self.lanes = np.argsort(order)
        alpha = np.pad(np.take(tilting.alpha, order), (0, -len(order) % LANES))
        self.blocks = len(alpha) // LANES
        exponent = tilting.bias(scale.values)[:, None] * np.outer(weights, alpha).reshape(-1, 1, LANES)
        self.tilt = np.exp(exponent - exponent.max(axis=1, keepdims=True)).ravel()
        self.terminal = tilting.estimand.terminal(scale.values)


# An arm's imputations and draws share its scale, and making a layout for each would slow them by a tenth.
_latest_layouts: WeakKeyDictionary[Scale, _Layout] = WeakKeyDictionary()


def _layout(tilting: Tilting, data: Encoded) -> _Layout:
    weights = (1.0,) if weights_in(data.columns) is None else tuple(data.groups[0].tolist())
    layout = _latest_layouts.get(data.scale)
    if layout is None or (layout.tilting, layout.weights) != (tilting, weights):
        layout = _latest_layouts[data.scale] = _Layout(tilting, data.scale, weights)
    return layout


def _run(
    data: Encoded, layout: _Layout, dropped: Ints, sigma_h: Floats, sigma_f: Floats
) -> tuple[Floats, Floats, Floats]:
    arm = data.cells, data.ticks, data.scale.tick_size
    if len(layout.weights) == 1:
        return one_step(*arm, layout.tilt, layout.terminal, dropped, sigma_h, sigma_f)
    return one_step_by_weight(
        *arm, data.groups[1], layout.tilt, layout.blocks, layout.terminal, dropped, sigma_h, sigma_f
    )


def estimate(data: Encoded, tilting: Tilting, *sigmas: float) -> Estimate:
    """With these two bandwidths, σ_H and σ_F."""
    layout, both = _layout(tilting, data), np.array(sigmas, float)
    plug_in, _, phi = _run(data, layout, _NOBODY, both[:1], both[1:])
    return Estimate(phi.reshape(data.n, -1).take(layout.lanes, axis=1), plug_in[layout.lanes])


def without_each(data: Encoded, tilting: Tilting, dropped: Ints, sigma_h: Floats, sigma_f: Floats) -> Floats:
    """One-step estimates by dropped subject and α, each with its own bandwidths."""
    layout = _layout(tilting, data)
    _, estimates, _ = _run(data, layout, dropped, sigma_h, sigma_f)
    return estimates.reshape(len(dropped), -1)[:, layout.lanes]
