"""One arm's simulated trials, each analysed as a user's own would be."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from samon_core.analyses.tilting.planning.arms import MOST_TABLE_BYTES, needed_visits
from samon_core.analyses.tilting.simulation.design import Design
from samon_core.arrays import Floats
from samon_core.data.arm import Arm
from samon_core.errors import InputError
from samon_core.models.fitted import FittedArm, fit_arm
from samon_core.models.protocol import NoFit
from samon_core.models.source import TrialSource
from samon_core.models.streams import Purpose, stream
from samon_core.resampling.bootstrap import ArmSampler, Draws
from samon_core.resampling.curves import pooled_curves
from samon_core.resampling.intervals import Quantity, interval, magnitude_of
from samon_core.resampling.jackknife import jackknife_se, subjects_at_once
from samon_core.workers import checkpoint


class ArmSimulator:
    """Draws and analyses one arm's trials. The truth is the model of the first filled data set."""

    def __init__(self, design: Design, fitted: FittedArm) -> None:
        self._design = design
        self._fitted = replace(fitted, fits=fitted.fits[:1], fillings=fitted.fillings[:1])
        self._source = TrialSource(self._fitted)
        self._spec = next(spec for spec in design.recipe.specs if spec.arm.label == fitted.label)

    def __reduce__(self) -> tuple[Any, ...]:
        """The model's tables are quicker to make again than to send to a cluster."""
        return ArmSimulator, (self._design, self._fitted)

    def truth(self) -> Floats:
        fit, tilting = self._fitted.fit, self._design.recipe.tilting
        return (
            fit.process().truth(tilting, self._design.sample_size)
            - tilting.estimand.offset(fit.data.baseline, fit.data.columns).mean()
        )

    def trial(self, index: int) -> tuple[Arm | None, int]:
        """The arm, or None if it cannot be analysed; and the seed of its analysis."""
        random = stream(self._design.recipe.seed, self._fitted.label, Purpose.SIMULATION, index)
        seed, arm = int(random.integers(2**62)), self._source.draw(0, random, self._design.sample_size)
        return arm if self._source.can_be_analysed(arm) else None, seed

    def analyse(self, indices: range) -> Floats:
        """By trial, and then as `Design.shape`. What could not be computed is NaN."""
        results = np.full((len(indices), *self._design.shape), np.nan)
        for row, index in zip(results, indices, strict=True):
            checkpoint()
            arm, seed = self.trial(index)
            if arm is not None:
                with suppress(NoFit):
                    self._analyse_into(row, arm, seed)
        results[np.isinf(results)] = np.nan
        return results

    def _analyse_into(self, row: Floats, arm: Arm, seed: int) -> None:
        design, spec = self._design, self._spec
        arm = needed_visits(arm, spec.target)
        if spec.model.table_bytes(arm) > MOST_TABLE_BYTES:
            raise InputError(
                f"Trials of {arm.n:,} subjects drawn from the {design.truth} model have too many distinct "
                f"outcomes for the {spec.model.name} model to hold in memory. Take a smaller sample size."
            )
        filling_rule = replace(spec.filling_rule, seed=seed) if spec.filling_rule and arm.with_gaps else None
        # Drawn subjects are in random order already, so their folds need no shuffling.
        fitted = fit_arm(replace(spec, arm=arm, fold_seed=None, filling_rule=filling_rule), workers=1)
        recipe = replace(design.recipe, seed=seed)
        curves, se_jk, draws = pooled_curves(fitted.fits, recipe.tilting), None, None
        if design.jackknife:
            fits = [fit.as_one_of_many() for fit in fitted.fits]
            at_once = subjects_at_once(fitted.spec, recipe.tilting)
            se_jk = jackknife_se(fits, recipe.tilting, curves.between, at_once)
        if design.draws:
            draws = Draws.of(ArmSampler(recipe, fitted).analyse(range(design.draws)), spec)
        quantity = Quantity(curves.estimate, curves.se_if, se_jk, draws, magnitude_of(fitted, recipe.tilting))
        estimates = [each for each in (curves.plug_in, curves.estimate) if each is not None]
        row[: len(estimates)] = estimates
        for limits, name in zip(
            row[len(estimates) :].reshape(-1, 2, row.shape[1]), design.intervals, strict=True
        ):
            with suppress(InputError):  # too few of the draws could be analysed; the study counts these
                limits[:] = interval(quantity, name, design.level)
