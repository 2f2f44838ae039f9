"""One arm's part of an analysis."""

from dataclasses import dataclass, field

from samon_core.arrays import Floats
from samon_core.models.fitted import FittedArm
from samon_core.resampling.bootstrap import Draws
from samon_core.resampling.intervals import Quantity


@dataclass(frozen=True, eq=False)
class ArmResult:
    """Arrays have one number for each α. None stands for what is undefined or was not computed."""

    label: str
    n: int
    completers: int
    completers_mean: float
    sigma_h: float
    sigma_f: float
    plug_in: Floats = field(repr=False)
    estimate: Floats = field(repr=False)
    se_if: Floats = field(repr=False)
    se_jk: Floats | None = field(repr=False)
    lower: Floats = field(repr=False)
    upper: Floats = field(repr=False)
    noncompleter_gap: Floats | None = field(repr=False)
    leave_one_out: Floats | None = field(repr=False)  # by dropped subject and α
    imputation_share: Floats | None = field(repr=False)  # of the variance
    monte_carlo_error: Floats | None = field(repr=False)  # from making only so many imputations
    draws: Draws | None = field(repr=False)
    failed_draws: int
    fitted: FittedArm = field(repr=False)
    quantity: Quantity = field(repr=False)

    @property
    def subjects(self) -> tuple[str, ...]:
        return self.fitted.spec.arm.subjects

    @property
    def pull(self) -> Floats | None:
        """By subject and α: the estimate with the subject, minus the estimate without."""
        return None if self.leave_one_out is None else self.estimate - self.leave_one_out
