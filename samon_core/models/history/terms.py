"""What the history model knows of each subject at each visit, and which of those terms it keeps."""

from dataclasses import dataclass

import numpy as np

from samon_core.arrays import Floats, Ints
from samon_core.data.arm import Column, Columns
from samon_core.data.roles import AUXILIARY
from samon_core.kernels.history import Histories
from samon_core.kernels.history_step import choose_terms
from samon_core.kernels.regression import NOT_CHOSEN, USED
from samon_core.models.covariates import covariate_terms
from samon_core.models.encoding import Encoded

OUTCOME_TERMS = ("Intercept", "Last score", "Baseline score", "Score before last", "Mean of earlier scores")


def auxiliaries(columns: Columns) -> list[Column]:
    return [column for column in columns if column.role == AUXILIARY]


@dataclass(frozen=True, eq=False)
class Terms:
    """In the outcome's own units. Subjects are ranked with the longest on study first."""

    names: tuple[str, ...]
    columns: tuple[Column | None, ...]  # that each term comes from, if it is not made of outcomes
    ranked: Ints  # the data's rows
    x: Floats  # by visit, term and subject
    y: Floats  # by visit and subject
    on_study: Ints  # by visit
    fates: Ints  # by visit and term, as in kernels/regression.py
    weights: Floats  # by subject: of their reason for leaving

    @classmethod
    def of(cls, data: Encoded) -> "Terms":
        seen = data.codes >= 0
        ranked, on_study = np.argsort(-seen.sum(axis=1), kind="stable"), seen.sum(axis=0)
        y = np.ascontiguousarray(np.nan_to_num(data.outcomes)[ranked].T)
        covariates, varying, visits = covariate_terms(data.columns), auxiliaries(data.columns), len(y) - 1
        columns = (*[None] * len(OUTCOME_TERMS), *(term.column for term in covariates), *varying)
        x, fates = np.zeros((visits, len(columns), data.n)), np.full((visits, len(columns)), USED, np.int64)
        x[:, 0], x[:, 1], x[1:, 2], x[2:, 3] = 1, y[:-1], y[0], y[1:-2]
        x[3:, 4] = y[1:-3].cumsum(axis=0) / np.arange(1, visits - 2)[:, None]
        fates[:1, 2] = fates[:2, 3] = fates[:3, 4] = NOT_CHOSEN  # these do not exist yet
        for place, term in enumerate(covariates, len(OUTCOME_TERMS)):
            x[:, place] = term.values[ranked]
        for place, column in enumerate(varying, len(OUTCOME_TERMS) + len(covariates)):
            x[:, place] = np.nan_to_num(column.values[ranked, :visits].T)
        groups = [place if column is None else columns.index(column) for place, column in enumerate(columns)]
        choose_terms(x, on_study, np.array(groups, np.int64), fates)
        names = (*OUTCOME_TERMS, *(term.name for term in covariates), *(column.name for column in varying))
        weights, group_of = data.groups
        return cls(names, columns, ranked, x, y, on_study, fates, weights[group_of[ranked]])

    def on_unit_scale(self, lower: float, upper: float) -> Histories:
        """As the kernels take them, with the outcome running from 0 to 1."""
        x, of_outcomes = self.x.copy(), slice(1, len(OUTCOME_TERMS))
        x[:, of_outcomes] = (x[:, of_outcomes] - lower) / (upper - lower)
        return Histories(x, (self.y - lower) / (upper - lower), self.on_study, self.fates, self.weights)

    @property
    def visits_with_leavers(self) -> list[int]:
        """The visits after which somebody left. The estimate uses no other visit's regression."""
        return np.flatnonzero(np.diff(self.on_study)).tolist()
