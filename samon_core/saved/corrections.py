"""Corrected results: why a saved analysis may not recompute to its saved numbers."""

from dataclasses import replace

import numpy as np

from samon_core.analyses.tilting.arm_result import ArmResult
from samon_core.analyses.tilting.results import Analysis
from samon_core.cache import Cache
from samon_core.models.markov.bandwidths import PARTS, loss
from samon_core.models.markov.model import MarkovFit
from samon_core.models.markov.replicates import is_narrow
from samon_core.notices import Notice
from samon_core.resampling.jackknife import jackknife_arm
from samon_core.saved.compare import ROUNDING

SHARP_LOSS = "corrected-jackknife"  # a kind of notice
# A draw's own σ_F, which decides whether its jackknife is refined, can be this share of the data's.
_NARROWER_IN_A_DRAW = 0.5
_NEAR = 1e-4, 0.5  # in log σ: more than rounding, and less than another valley


def _searched_fits(arm: ArmResult) -> list[MarkovFit]:
    fits = [fit for fit in arm.fitted.fits if isinstance(fit, MarkovFit)]
    return [fit for fit in fits if not (fit.model.is_tuned_by_hand or fit.model.hold_bandwidths)]


def _has_unrefined_jackknife(saved: ArmResult, fresh: ArmResult) -> bool:
    """Whether the saved estimates without each subject are those of the coarser search, and not today's."""
    fits, old, new = _searched_fits(fresh), saved.leave_one_out, fresh.leave_one_out
    if not fits or old is None or new is None:
        return False
    rounding = ROUNDING * float(np.abs(old).max())
    if np.abs(new - old).max() <= rounding:
        return False
    unrefined = replace(fresh.fitted, fits=tuple(replace(fit, sharpens=False) for fit in fits))
    then = jackknife_arm(unrefined, fresh.estimates.tilting, cache=Cache.for_arms(1))
    return bool(np.abs(then.estimates - old).max() <= rounding)


def _has_narrow_draws(saved: Analysis, fresh: ArmResult) -> bool:
    resamples = saved.simulation or (saved.bootstrap and saved.bootstrap.recipe.jackknife)
    return bool(resamples) and any(
        is_narrow(fit.data, _NARROWER_IN_A_DRAW * fit.tuning[1]) for fit in _searched_fits(fresh)
    )


def _stopped_short(saved: ArmResult, fresh: ArmResult) -> bool:
    """Whether a saved bandwidth is near today's, but has a higher loss."""
    return any(
        _NEAR[0] < abs(np.log(then / now)) < _NEAR[1]
        and np.diff(loss(new.data, new.model.rule, part, np.array([now, then])))[0] > 0
        for old, new in zip(_searched_fits(saved), _searched_fits(fresh), strict=False)
        if np.array_equal(old.data.codes, new.data.codes)
        for part, then, now in zip(PARTS, old.tuning, new.tuning, strict=True)
    )


def corrections(saved: Analysis, fresh: Analysis, file_format: int) -> list[Notice]:
    """For two runs that differ. Results that were merely saved again in a later format are recognised too."""
    found = []
    for label, arm in fresh.arms.items():
        if _stopped_short(saved.arms[label], arm):
            effect = "a bandwidth could stop short of its best. That moved the estimates and their intervals"
        elif _has_unrefined_jackknife(saved.arms[label], arm) or (
            file_format == 1 and _has_narrow_draws(saved, arm)
        ):
            effect = (
                "the bandwidths without each subject could be a few per cent from their best. That moved "
                "se_jk and the intervals and p-values made from it, but no estimate"
            )
        else:
            continue
        template = (
            "{arm}: these results were computed before a correction to the search for bandwidths. Where the "
            "loss bends sharply, as with a yes-or-no outcome, {effect}. Use the new figures."
        )
        found.append(Notice(SHARP_LOSS, template, arm=label, effect=effect))
    return found
