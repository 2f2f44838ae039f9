"""An arm's law of the composite, on which any survivor ranks above any death; and two arms' comparison."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from samon_core.analyses.composite.missing import Missing
from samon_core.analyses.composite.subjects import Subjects
from samon_core.arrays import Bools, Floats

QUANTILES = (0.25, 0.5, 0.75)


@dataclass(frozen=True, eq=False)
class Law:
    """Counts are of subjects, by δ. Scores are times `sign`, so that higher is better.

    The missing endpoints' chance at a node is spread evenly over that node's cell.
    """

    n: int
    sign: int
    days: Floats  # of the deaths, rising
    scores: Floats  # that are known, rising
    nodes: Floats  # rising
    counts: Floats  # by node and δ

    @classmethod
    def of(cls, subjects: Subjects, missing: Missing | None, delta: Floats, sign: int) -> "Law":
        nodes, counts = np.arange(2.0), np.zeros((2, len(delta)))
        if missing:
            nodes, counts = (sign * missing.nodes)[::sign], missing.tilted(delta)[::sign]
        days = np.sort(subjects.days[~subjects.survived])
        return cls(subjects.n, sign, days, np.sort(sign * subjects.scores), nodes, counts)

    @property
    def survivors(self) -> int:
        return self.n - len(self.days)

    @property
    def missing(self) -> int:
        return self.survivors - len(self.scores)

    @cached_property
    def _cumulative(self) -> Floats:
        return self.counts.cumsum(axis=0)

    def missing_below(self, scores: Floats) -> Floats:
        """By score and δ: how many of the missing endpoints are lower."""
        places = np.clip((scores - self.nodes[0]) / (self.nodes[1] - self.nodes[0]) + 0.5, 0, len(self.nodes))
        cells = np.minimum(places.astype(np.int64), len(self.nodes) - 1)
        return self._cumulative[cells] - (cells + 1 - places)[:, None] * self.counts[cells]

    def share_up_to(self, scores: Floats) -> Floats:
        """By score and δ: the share of the arm who died, or did no better."""
        known = len(self.days) + np.searchsorted(self.scores, scores, "right")
        return (known[:, None] + self.missing_below(scores)) / self.n

    def survivors_mean(self) -> Floats:
        """By δ, as recorded. NaN if nobody survived."""
        return self.sign * (self.scores.sum() + self.nodes @ self.counts) / (self.survivors or np.nan)

    def quantiles(self) -> tuple[Bools, Floats]:
        """Whether each is a score and not a day of death; and by δ and quantile, that score or day."""
        ranks = np.ceil(1 + (self.n - 1) * np.array(QUANTILES)).astype(int)
        is_score, values = ranks > len(self.days), np.empty((self.counts.shape[1], len(ranks)))
        values[:, ~is_score] = self.days[ranks[~is_score] - 1]
        if is_score.any():
            values[:, is_score] = self.sign * self._scores_at(ranks[is_score] - len(self.days) - 0.5)
        return is_score, values

    def _scores_at(self, wanted: Floats) -> Floats:
        """By δ and count: the lowest score at or below which so many survivors lie."""
        half = (self.nodes[1] - self.nodes[0]) / 2
        points = np.unique(np.concatenate([self.scores, self.nodes - half, self.nodes[-1:] + half]))
        missing, columns = self.missing_below(points), np.arange(self.counts.shape[1])[:, None]
        below, up_to = (
            np.searchsorted(self.scores, points, side)[:, None] + missing for side in ("left", "right")
        )
        first = (up_to[:, :, None] < wanted).sum(axis=0)
        before = np.maximum(first - 1, 0)
        start, end = up_to[before, columns], below[first, columns]
        # Between two points the count rises evenly; at a known score it jumps.
        short = np.maximum(end - wanted, 0) / np.maximum(end - start, 1e-300)
        return points[first] - short * (points[first] - points[before])


def _wins_and_ties(active: Floats, control: Floats) -> tuple[int, int]:
    """Over all pairs from two sorted lists: the active values' wins less their losses, and the ties."""
    below, up_to = (int(np.searchsorted(control, active, side).sum()) for side in ("left", "right"))
    return below + up_to - len(active) * len(control), up_to - below


def theta(control: Law, active: Law) -> Floats:
    """By the control's δ and then the active arm's: the share of pairs won, less the share lost."""
    known = _wins_and_ties(active.days, control.days)[0] + _wins_and_ties(active.scores, control.scores)[0]
    known += active.survivors * len(control.days) - control.survivors * len(active.days)
    over_missing_controls = (2 * control.missing_below(active.scores) - control.missing).sum(axis=0)
    over_missing_actives = (2 * active.missing_below(control.scores) - active.missing).sum(axis=0)
    both_missing = (2 * control.missing_below(active.nodes) - control.missing).T @ active.counts
    return (known + over_missing_controls[:, None] - over_missing_actives + both_missing) / (
        control.n * active.n
    )


def share_tied(control: Law, active: Law) -> float:
    """Of all pairs. A missing endpoint ties with none, so δ does not matter."""
    ties = _wins_and_ties(active.days, control.days)[1] + _wins_and_ties(active.scores, control.scores)[1]
    return ties / (control.n * active.n)
