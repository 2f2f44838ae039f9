"""What a user must know of the terms that the history model kept and dropped."""

from collections.abc import Iterator, Sequence

import numpy as np

from samon_core.kernels.history_step import STAYERS_A_TERM
from samon_core.kernels.regression import ALIASED, TOO_FEW, USED
from samon_core.models.history.terms import Terms
from samon_core.notices import Notice, Option
from samon_core.text import listing


def _dropped(terms: Terms, fate: int, visits: Sequence[str], *, given: bool) -> str:
    """Terms with this fate, and the visits that they were to predict. `given` picks those of the user's."""
    places: dict[str, dict[str, None]] = {}
    for visit in terms.visits_with_leavers:
        for term in np.flatnonzero(terms.fates[visit] == fate):
            if (column := terms.columns[term]) is None and not given:
                places.setdefault(f"the {terms.names[term].lower()}", {})[visits[visit + 1]] = None
            elif column is not None and given:
                name = column.name if fate == TOO_FEW else terms.names[term]
                places.setdefault(name, {})[visits[visit + 1]] = None
    return "; ".join(f"{name} for {listing(list(where), 4)}" for name, where in places.items())


def warnings(label: str, terms: Terms, visits: Sequence[str]) -> Iterator[Notice]:
    if cut := _dropped(terms, TOO_FEW, visits, given=True):
        yield Notice(
            "covariates-cut",
            "{arm}: too few stayed to bear every term (one for every {stayers} patients), so the history "
            "model does without {terms}. Terms are cut from the end: put what matters most first in "
            "{option}, or merge rare categories.",
            arm=label,
            stayers=str(STAYERS_A_TERM),
            terms=cut,
            option=Option("covariates"),
        )
    if levels := _levels_nobody_stays_in(terms, visits):
        yield Notice(
            "level-nobody-stays-in",
            "{arm}: nobody stayed with {levels}, so those who left with it are predicted as if they were in "
            "another category. Merge it with a similar one, or leave that covariate out.",
            arm=label,
            levels=listing(levels, 6),
        )


def _levels_nobody_stays_in(terms: Terms, visits: Sequence[str]) -> list[str]:
    found: dict[str, str] = {}
    for column in dict.fromkeys(column for column in terms.columns if column is not None and column.levels):
        own, levels = [each is column for each in terms.columns], column.values[terms.ranked].astype(int)
        for visit in terms.visits_with_leavers:
            at_risk, stayers = terms.on_study[visit : visit + 2]
            if (terms.fates[visit, own] == TOO_FEW).any() and not (terms.fates[visit, own] == USED).any():
                continue  # the whole category was cut, which is said apart
            for level in np.setdiff1d(levels[stayers:at_risk], levels[:stayers]):
                found.setdefault(f"{column.name} = {column.levels[level]}", visits[visit + 1])
    return [f"{level} (by {visit})" for level, visit in found.items()]


def notes(label: str, terms: Terms, visits: Sequence[str]) -> Iterator[Notice]:
    if cut := _dropped(terms, TOO_FEW, visits, given=False):
        template = "{arm}: too few stayed to bear every term, so the history model does without {terms}."
        yield Notice("history-cut", template, arm=label, terms=cut)
    if aliased := "; ".join(filter(None, (_dropped(terms, ALIASED, visits, given=g) for g in (False, True)))):
        template = (
            "{arm}: among those who stayed, some terms are constant or follow from the others, so the "
            "history model does without {terms}."
        )
        yield Notice("terms-aliased", template, arm=label, terms=aliased)
