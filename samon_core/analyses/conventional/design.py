"""All arms' subjects as the mixed model takes them: sums of products, by pattern of attendance."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from samon_core.arrays import Bools, Floats, Ints
from samon_core.data.arm import Arm
from samon_core.models.covariates import covariate_matrix, covariate_terms

_ALIASED = 1e-7  # of a standardised term's length


@dataclass(frozen=True, eq=False)
class Sums:
    """By pattern, and perhaps by replicate before that: the sum of z·zᵀ, where z is x and then y."""

    products: Floats
    terms: int

    @property
    def xx(self) -> Floats:
        return self.products[..., : self.terms, : self.terms]

    @property
    def yx(self) -> Floats:
        return self.products[..., self.terms :, : self.terms]

    @property
    def counts(self) -> Floats:
        return self.products[..., 0, 0]


@dataclass(frozen=True, eq=False)
class Design:
    """The control arm comes first. Outcomes, the baseline and covariates are centred and scaled."""

    arm_of: Ints  # by subject
    names: tuple[str, ...]  # of the terms after the arms'
    x: Floats  # by subject: 1, an indicator for each active arm, the baseline if it varies, and covariates
    y: Floats  # by subject and follow-up visit; 0 where unseen
    seen: Bools
    by_visit: int  # so many of the terms have a coefficient for each visit
    centre: float  # this and the next undo the scaling of y
    spread: float
    term_spreads: Floats
    typical: Floats  # the terms after the arms', at which least-squares means are taken
    typical_baseline: float

    @classmethod
    def of(cls, arms: Sequence[Arm]) -> "Design":
        values = np.vstack([arm.values for arm in arms])
        arm_of, seen = np.repeat(np.arange(len(arms)), [arm.n for arm in arms]), ~np.isnan(values[:, 1:])
        covariates, rows = covariate_terms(arms[0].columns), seen.sum(axis=1)
        names = ["baseline", *(term.name for term in covariates)]
        terms = np.column_stack([values[:, 0], np.vstack([covariate_matrix(a.columns, a.n) for a in arms])])
        # As emmeans and SAS have them: numbers at their mean over the rows, and a category's levels alike.
        typical = rows @ terms / rows.sum()
        for place, term in enumerate(covariates, 1):
            typical[place] = typical[place] if term.level is None else 1 / len(term.column.levels)
        varies, later = np.ptp(terms, axis=0) > 0, values[:, 1:][seen]
        centres, spreads, spread = terms.mean(axis=0)[varies], terms.std(axis=0)[varies], later.std() or 1.0
        indicators = arm_of[:, None] == np.arange(1, len(arms))
        return cls(
            arm_of,
            tuple(name for name, used in zip(names, varies, strict=True) if used),
            np.column_stack([np.ones(len(values)), indicators, (terms[:, varies] - centres) / spreads]),
            np.nan_to_num((values[:, 1:] - later.mean()) / spread),
            seen,
            len(arms) + int(varies[0]),
            float(later.mean()),
            float(spread),
            np.append(np.ones(len(arms)), spreads),
            (typical[varies] - centres) / spreads,
            float(typical[0]),
        )

    @property
    def arms(self) -> int:
        return int(self.arm_of[-1]) + 1

    @property
    def visits(self) -> int:
        return self.seen.shape[1]

    @cached_property
    def _grouped(self) -> tuple[Bools, Ints]:
        patterns, pattern_of = np.unique(self.seen, axis=0, return_inverse=True)
        return patterns, pattern_of.ravel()

    @property
    def patterns(self) -> Bools:
        """By pattern and visit: whether it was attended."""
        return self._grouped[0]

    @property
    def pattern_of(self) -> Ints:
        return self._grouped[1]

    @cached_property
    def last_visits(self) -> Ints:
        """By pattern: L, which is 0 for those with only a baseline."""
        return (self.patterns * np.arange(1, self.visits + 1)).max(axis=1)

    @cached_property
    def z(self) -> Floats:
        return np.column_stack([self.x, self.y])

    @cached_property
    def sums(self) -> Sums:
        blocks = (self.z[self.pattern_of == pattern] for pattern in range(len(self.patterns)))
        return Sums(np.array([block.T @ block for block in blocks]), self.x.shape[1])

    def sums_without(self, dropped: Ints) -> Sums:
        """A replicate for each of these subjects."""
        products, z = np.repeat(self.sums.products[None], len(dropped), axis=0), self.z[dropped]
        products[np.arange(len(dropped)), self.pattern_of[dropped]] -= z[:, :, None] * z[:, None, :]
        return Sums(products, self.sums.terms)

    @cached_property
    def shared(self) -> list[int]:
        """The covariates' terms in the model, each with one coefficient. The others add nothing to it."""
        kept, x = list(range(self.by_visit)), self.x[self.seen.any(axis=1)]
        for term in range(self.by_visit, x.shape[1]):
            rest = x[:, term] - x[:, kept] @ np.linalg.lstsq(x[:, kept], x[:, term])[0]
            if np.linalg.norm(rest) > _ALIASED * np.sqrt(len(x)):
                kept.append(term)
        return kept[self.by_visit :]

    @cached_property
    def layout(self) -> Floats:
        """By visit, term and coefficient: this times β is each visit's coefficient for each term."""
        own, visits = self.visits * self.by_visit, np.arange(self.visits)[:, None]
        layout = np.zeros((self.visits, self.x.shape[1], own + len(self.shared)))
        terms = np.arange(self.by_visit)
        layout[visits, terms, visits * self.by_visit + terms] = 1
        layout[:, self.shared, own + np.arange(len(self.shared))] = 1
        return layout

    def inestimable_visits(self, without: int | None = None) -> list[int]:
        """Those at which the subjects seen do not fix the visit's own coefficients."""
        used = np.arange(len(self.x)) != without
        ranks = [np.linalg.matrix_rank(self.x[seen & used, : self.by_visit]) for seen in self.seen.T]
        return [visit for visit, rank in enumerate(ranks) if rank < self.by_visit]
