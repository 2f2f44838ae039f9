"""New arms like a fitted one, gaps and all, and their fits."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from samon_core.arrays import Ints
from samon_core.data.arm import gaps_in
from samon_core.models.encoding import Encoded
from samon_core.models.fitted import FEWEST_COMPLETERS, Fit, FittedArm
from samon_core.models.markov.chain import Chain
from samon_core.models.missed_visits import VisitFiller, visits_without_donors
from samon_core.workers import checkpoint

_MOST_TABLE_ENTRIES = 2**22


class TrialSource:
    """With gaps, the filled data sets take turns as the model, so that no one's chance shifts every draw."""

    def __init__(self, fitted: FittedArm) -> None:
        self._spec, self._scale = fitted.spec, fitted.scale
        self._codes = self._scale.encode(self._spec.arm.values[fitted.order])
        sizes = fitted.fit.data.cells.size
        fits = fitted.fits[: max(1, _MOST_TABLE_ENTRIES // int(sizes[:-1] @ sizes[1:]))]
        if fitted.fillings:  # these reach past the target, since later visits help to fill earlier ones
            pairs = zip(fits, fitted.fillings, strict=False)
            fits = tuple(replace(fit, data=Encoded.of(self._scale, filling.codes)) for fit, filling in pairs)
        self._models = [Chain(fit) for fit in fits]
        self._filler = VisitFiller(rule, self._scale) if (rule := self._spec.filling_rule) else None
        if self._filler:
            missed = gaps_in(self._codes >= 0)
            self._missing = [self._filler.chance_of_missing(fit.data.codes, missed) for fit in fits]

    def draw(self, index: int, random: np.random.Generator, subjects: int | None = None) -> Ints:
        turn = index % len(self._models)
        codes = self._models[turn].draw(subjects or len(self._codes), random)
        return self._filler.put_gaps_back(codes, self._missing[turn], random) if self._filler else codes

    def resample(self, random: np.random.Generator) -> Ints:
        return self._codes[random.integers(len(self._codes), size=len(self._codes))]

    def can_be_analysed(self, codes: Ints) -> bool:
        seen = codes >= 0
        if np.count_nonzero(seen[:, self._spec.target :].any(axis=1)) < FEWEST_COMPLETERS:
            return False
        return not (self._filler and len(visits_without_donors(seen)))

    def fit(self, codes: Ints, imputing: Callable[[], np.random.Generator]) -> list[Fit]:
        """One for each imputation, as for the data; none if the draw cannot be analysed."""
        if not self.can_be_analysed(codes):
            return []
        copies = [codes]
        if self._filler and self._spec.filling_rule and (missed := gaps_in(codes >= 0)).any():
            random = imputing()
            copies = [
                self._filler.fill(codes, missed, random).codes
                for _ in range(self._spec.filling_rule.imputations)
            ]
        fits = []
        for copy in copies:
            checkpoint()
            fits.append(Fit.of(Encoded.of(self._scale, copy[:, : self._spec.target + 1]), self._spec.rule))
        return fits
