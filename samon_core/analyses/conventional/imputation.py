"""Conditional mean imputation under each rule, the regression that follows it, and its jackknife."""

from contextlib import suppress
from functools import partial

import numpy as np

from samon_core.analyses.conventional import reml
from samon_core.analyses.conventional.design import Design, Sums
from samon_core.analyses.conventional.reml import Model, NotFitted, Solved
from samon_core.arrays import Floats, Ints
from samon_core.watch import step
from samon_core.workers import Progress, checkpoint, chunks, run_all

RULES = ("mar", "jump-to-reference", "copy-reference", "copy-increments")
_QUICK_STEPS = 25
_CONVERGED = 1e-10  # as in `reml`; the error left is under a thousandth of a replicate's distance
_NUMBERS_AT_ONCE = 400_000
_HIGH_LEVERAGE = 0.999


def completions(solved: Solved, target: int) -> Floats:
    """By rule and pattern, the weights on z that give a subject's completed outcome at this follow-up."""
    design, b = solved.design, solved.by_visit
    last, visits = design.last_visits[:, None], np.arange(1, design.visits + 1)
    on_y = (solved.sigma[..., None, None, target, :] @ solved.a)[..., 0, :]
    on_means = np.eye(design.visits)[target] - on_y
    # Each rule takes from an active subject's means some of the arm's effects: these, by pattern and visit.
    after = on_means * (visits > last)
    taken = np.stack(
        [
            np.zeros_like(after),
            after,
            on_means * (last < design.visits),
            after - after.sum(axis=-1, keepdims=True) * (visits == last),
        ],
        axis=-3,
    )
    is_arm = np.isin(np.arange(b.shape[-1]), np.arange(1, design.arms))
    on_x = (on_means @ b)[..., None, :, :] - taken @ (b * is_arm)[..., None, :, :]
    return np.concatenate([on_x, np.broadcast_to(on_y[..., None, :, :], taken.shape)], axis=-1)


def effects(solved: Solved, target: int) -> Floats:
    """By active arm: the estimate under each rule, and then its shift for a δ of 1 in each arm."""
    design, sums = solved.design, solved.sums
    by_rule = np.einsum(
        "...gtz,...rgz->...tr", sums.products[..., : sums.terms, :], completions(solved, target)
    )
    of_leavers = sums.xx[..., design.last_visits <= target, :, : design.arms].sum(axis=-3)
    of_leavers[..., 0] -= of_leavers[..., 1:].sum(axis=-1)
    normal = sums.xx.sum(axis=-3) + reml.RIDGE * np.diag(np.arange(sums.terms) >= design.arms)
    right = np.concatenate([by_rule * design.spread, of_leavers], axis=-1)
    return np.linalg.solve(normal, right)[..., 1 : design.arms, :]


@step("its jackknife")
def jackknife(model: Model, target: int, workers: int | None, progress: Progress | None) -> Floats:
    """`effects` without each subject; NaN where the model cannot be fitted again."""
    design = model.solved.design
    size = max(design.sums.products.size, len(model.theta) ** 2, model.solved.phi.size)
    at_once = int(np.clip(_NUMBERS_AT_ONCE // size, 1, 128))
    essential = _essential_subjects(design)
    tasks = [
        partial(_replicates, model, target, np.array(some), essential)
        for some in chunks(0, len(design.x), at_once)
    ]
    return np.concatenate(run_all(tasks, workers, progress))


def _essential_subjects(design: Design) -> list[int]:
    """Those without whom some visit's coefficients are not fixed, such as the last one seen in an arm."""
    suspects: set[int] = set()
    for seen in design.seen.T:
        leverages = (np.linalg.qr(design.x[seen, : design.by_visit])[0] ** 2).sum(axis=1)
        suspects |= set(np.flatnonzero(seen)[leverages > _HIGH_LEVERAGE].tolist())
    return [subject for subject in suspects if design.inestimable_visits(subject)]


def _replicates(model: Model, target: int, dropped: Ints, essential: list[int]) -> Floats:
    """BFGS for all at once, from the whole fit's θ and information. Any that it fails get Newton's steps."""
    design, structure = model.solved.design, model.structure
    found = np.full((len(dropped), design.arms - 1, len(RULES) + design.arms), np.nan)
    places = np.flatnonzero(~np.isin(dropped, essential))
    unsolved, theta = set(places.tolist()), np.tile(model.theta, (len(places), 1))
    inverses, step, before = np.tile(model.w, (len(places), 1, 1)), None, np.zeros_like(theta)
    for _ in range(_QUICK_STEPS):
        if not len(places):
            break
        checkpoint()
        solved = Solved(design, design.sums_without(dropped[places]), structure.matrix(theta))
        score = solved.score(structure.derivatives(theta))
        if step is not None:
            inverses = _updated(inverses, step, before - score)
        step = (inverses @ score[..., None])[..., 0]
        left = (score * step).sum(axis=1)
        if (is_done := left < _CONVERGED).any():
            found[places[is_done]] = effects(solved, target)[is_done]
            unsolved -= set(places[is_done].tolist())
        # A step of over two standard errors is no longer a small change to the whole fit.
        goes_on = ~is_done & (left < 4) & reml.is_positive_definite(structure.matrix(theta + step))
        places, theta, inverses, step, before = (
            a[goes_on] for a in (places, theta + step, inverses, step, score)
        )
    for place in unsolved:
        sums = Sums(design.sums_without(dropped[[place]]).products[0], design.sums.terms)
        with suppress(NotFitted):
            found[place] = effects(reml.fit(design, sums, structure, model.theta).solved, target)
    return found


def _updated(inverses: Floats, step: Floats, change: Floats) -> Floats:
    """BFGS's update of each inverse information. One that would not stay positive definite is kept."""
    along = (step * change).sum(axis=1)[:, None, None]
    rho = np.divide(1, along, out=np.zeros_like(along), where=along > 0)
    s, moved = step[:, :, None], inverses @ change[:, :, None]
    scale = rho * (1 + rho * (change[:, None, :] @ moved))
    return (
        inverses + scale * s * s.swapaxes(1, 2) - rho * (moved * s.swapaxes(1, 2) + s * moved.swapaxes(1, 2))
    )
