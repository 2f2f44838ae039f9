"""From a trial and its settings to the conventional analyses."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from samon_core.analyses.conventional.covariances import COVARIANCES
from samon_core.analyses.conventional.fits import Fits, Spec, fit_all
from samon_core.analyses.conventional.results import ConventionalAnalysis
from samon_core.analyses.conventional.settings import ComparisonSettings
from samon_core.analyses.deaths import deaths_as_drop_outs, without_survival
from samon_core.analyses.exclusions import exclusion_warning, located_all, without
from samon_core.analyses.inputs import checked_trial, target_visit
from samon_core.analyses.predictors import completed
from samon_core.data.roles import COVARIATE
from samon_core.data.trial import Trial
from samon_core.errors import InputError
from samon_core.notices import Notice, naming
from samon_core.text import listing
from samon_core.workers import Progress

MOST_FOLLOW_UPS = 30
_MOST_SPANS = 1000  # of the outcomes seen, in a δ


def compare(
    data: Trial | pd.DataFrame,
    *,
    workers: int | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> ConventionalAnalysis:
    """Estimate each difference from the control by MMRM, reference-based imputation and two simple methods.

    All are adjusted for the baseline and the trial's covariates. The imputation is that of Wolbers and
    colleagues, Pharmaceutical Statistics 21 (2022) 1246–1257.

    Parameters
    ----------
    data : Trial or DataFrame
        With two or more arms. A DataFrame must need no data options.
    workers : int, optional
        Threads; by default one for each core. Results do not depend on it.
    progress : callable, optional
        Called with the parts of the jackknife that are done, and their number. It may raise, to stop.
    **options
        `covariance`, `delta` (a dict by arm), `target`, `exclusions`, `level` and `margin`.

    Returns
    -------
    ConventionalAnalysis
        Estimates, intervals and p-values by method, with the warnings that must be read beside them.

    Raises
    ------
    InputError
        If the data or a setting cannot be analysed, or no mixed model can be fitted.

    Examples
    --------
    >>> import samon_core as samon
    >>> result = samon.compare(samon.load_sample("bipolar"), delta={"Quetiapine": -5})
    >>> list(result.methods)[:3]
    ['mmrm-satterthwaite', 'mmrm-kenward-roger', 'mar']
    """
    trial = checked_trial(data, ComparisonSettings, options, workers)
    settings = ComparisonSettings(**options)
    return assemble(trial, settings, fit_all(plan(trial, settings)[0], workers=workers, progress=progress))


def plan(trial: Trial, settings: ComparisonSettings) -> tuple[Spec, list[Notice]]:
    """What is to be fitted, with a warning for each change made to the data."""
    if len(trial.arms) < 2:
        raise InputError(
            f"{trial.name} has one arm, and these methods compare two or more. Give all the arms."
        )
    if len(trial.visits) - 1 > MOST_FOLLOW_UPS:
        raise InputError(
            f"{trial.name} has {len(trial.visits) - 1} follow-up visits, and the mixed model takes at most "
            f"{MOST_FOLLOW_UPS}. Choose fewer."
        )
    if unknown := [arm for arm, _ in settings.delta if arm not in trial.labels]:
        raise InputError(f"A δ is given for {listing(unknown)}. The arms are {listing(trial.labels)}.")
    span = float(np.ptp(trial.distinct_values)) or 1.0
    if far := [arm for arm, delta in settings.delta if abs(delta) > _MOST_SPANS * span]:
        raise InputError(
            f"The δ for {listing(far)} is far beyond any outcome. Give it in the outcome's units."
        )
    exclusions = located_all(settings.exclusions, trial)
    in_order = sorted(trial.arms, key=lambda arm: arm.label != trial.control)
    kept = [without(arm, exclusions) for arm in in_order]
    arms, missing = completed(list(map(without_survival, kept)), [COVARIATE])
    spec = Spec(tuple(arms), trial.visits, target_visit(trial, settings.target), settings.covariance)
    return spec, [
        *deaths_as_drop_outs(trial, kept, spec.target),
        *map(exclusion_warning, exclusions),
        *missing,
    ]


def assemble(trial: Trial, settings: ComparisonSettings, fits: Fits) -> ConventionalAnalysis:
    """The result, from the fits of this plan. A new δ, level or margin needs only this."""
    spec, changes = plan(trial, settings)
    warnings = (*trial.warnings_for(folds_in_file_order=False), *changes, *_warnings(trial, spec, fits))
    return ConventionalAnalysis(trial, settings, warnings, spec, fits)


def _warnings(trial: Trial, spec: Spec, fits: Fits) -> Iterator[Notice]:
    if fits.refused:
        yield Notice(
            "covariance-fall-back",
            "The mixed model could not be fitted with the {wanted} covariance: {why}. It has the {used} one "
            "instead, the first simpler one that fitted. That can move the estimates.",
            wanted=COVARIANCES[spec.covariance],
            why=fits.refused[spec.covariance],
            used=COVARIANCES[fits.covariance],
        )
    if (failed := np.isnan(fits.replicates).any(axis=(1, 2))).any():
        subjects = np.concatenate([arm.subjects for arm in spec.arms])[failed].tolist()
        yield Notice(
            "jackknife-failed",
            "The imputation rules have no standard error, since the mixed model cannot be fitted without "
            "{subjects}. Try a simpler {--covariance}, or leave out a visit that few attended.",
            subjects=naming(subjects, 5),
        )
    if fits.unused_terms:
        template = "The mixed model leaves out {terms}, which adds nothing to its other terms."
        yield Notice("unused-terms", template, terms=listing(fits.unused_terms))
    if len(trial.distinct_values) == 2:
        template = "The outcome has only two values. These methods take it as normal, so are a rough guide."
        yield Notice("normal-model-of-two-values", template)
