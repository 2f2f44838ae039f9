"""An outcome model written against the protocol alone."""

from dataclasses import dataclass

import numpy as np

from samon_core.models.goodness import VisitFit
from samon_core.models.protocol import Estimate, Fit, NextOutcome, OutcomeModel, Process


@dataclass(frozen=True)
class LikeTheStayers(OutcomeModel):
    name = "toy"
    description = "Every visit's outcome was taken to be independent of the earlier ones."

    def fit(self, data, tuning):
        return _Margins(self, data, tuning)

    def seconds(self, arm, subjects, alphas, *, jackknife):
        return 1e-4 * (subjects if jackknife else 1)


class _Margins(Fit, Process):
    def _seen(self, visit):
        column = self.data.outcomes[:, visit]
        return column[~np.isnan(column)]

    def next_outcome(self, visit, score):
        values, counts = np.unique(self._seen(visit + 1), return_counts=True)
        return NextOutcome(values, counts / counts.sum())

    def estimate(self, tilting):
        """Only those who left just before the last visit are tilted at it."""
        outcomes, terminal = self.data.outcomes, tilting.estimand.terminal
        final = self.next_outcome(outcomes.shape[1] - 2, None)
        tilted = np.array([final.leavers(tilting.bias, a) @ terminal(final.values) for a in tilting.alpha])
        share = np.isnan(outcomes[:, -1]).sum() and 1 - len(self._seen(-1)) / len(self._seen(-2))
        earlier = share * tilted + (1 - share) * terminal(self._seen(-1)).mean()
        unseen = np.where(np.isnan(outcomes[:, -2:-1]), earlier, tilted)
        return Estimate(np.where(np.isnan(outcomes[:, -1:]), unseen, terminal(outcomes[:, -1:])))

    def goodness(self):
        fits = []
        for visit in range(self.data.codes.shape[1] - 1):
            at_risk, following = len(self._seen(visit)), self.next_outcome(visit, None)
            left, cdf = 1 - len(self._seen(visit + 1)) / at_risk, following.stayers.cumsum()
            fits.append(VisitFit(at_risk, left, left, following.values, cdf, cdf))
        return tuple(fits)

    def process(self):
        return self

    def draw(self, subjects, random):
        rows = random.integers(self.data.n, size=subjects)
        columns = [self.data.baseline[rows]]
        for visit, fit in enumerate(self.goodness(), 1):
            stays = ~np.isnan(columns[-1]) & (random.random(subjects) >= fit.model_leaving)
            columns.append(np.where(stays, random.choice(self._seen(visit), subjects), np.nan))
        return rows, np.column_stack(columns)

    def truth(self, tilting, subjects=None):
        return self.estimate(tilting).contributions.mean(axis=0)
