"""What the Markov model fitted, in a sentence."""

from collections.abc import Sequence

from samon_core.data.trial import Trial
from samon_core.models.fitted import FittedArm
from samon_core.output.sentences.wording import arm_name
from samon_core.text import listing


def bandwidths(trial: Trial, arms: Sequence[FittedArm]) -> str:
    def reaches(name: str) -> str:
        return listing([f"{arm.tuning[name]:.3g} in {arm_name(arm.label)}" for arm in arms])

    return (
        f"The model learns from patients whose last {trial.outcome.name} was similar: within about "
        f"{reaches('sigma_h')} to predict who leaves, and {reaches('sigma_f')} to predict the next score."
    )
