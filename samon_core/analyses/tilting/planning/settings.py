"""The analysis's settings, each declared once for Python, the command line and the saved file."""

# ruff: noqa: RUF009  (`setting` returns a dataclass field)

from dataclasses import dataclass, replace
from typing import Any

from samon_core.analyses.estimand_setting import ESTIMAND
from samon_core.analyses.exclusions import EXCLUSIONS, Exclusion
from samon_core.analyses.grids import alpha_grid
from samon_core.analyses.tilting.judgement.opinions import Opinion
from samon_core.analyses.tilting.planning import setting_kinds as own
from samon_core.analyses.tilting.planning.reason_weights import REASON_WEIGHTS, ReasonWeights
from samon_core.analyses.tilting.planning.setting_kinds import Pair
from samon_core.errors import InputError
from samon_core.models.bias import BiasFunction
from samon_core.models.estimand import MEAN
from samon_core.models.filling_rule import GAP_METHODS, MATCH_OUTCOME, PREDICTORS
from samon_core.notices import Notice, Option
from samon_core.options.checks import choice
from samon_core.options.declared import Declared, setting
from samon_core.options.kinds import LABEL, LEVEL, NUMBER, POSITIVE, SWITCH, TEXT, one_of, whole_number
from samon_core.resampling.interval_kinds import INTERVALS, needs_bootstrap

MOST_DRAWS = 100_000
MOST_IMPUTATIONS = 1000
DEFAULT_ALPHA = alpha_grid(-10, 10, 0.5)


@dataclass(frozen=True, kw_only=True)
class Settings(Declared):
    """The choices that, with a trial, decide every number of an analysis.

    Each is given by name, here or straight to `analyze` or `simulate`, and is an attribute afterwards. It is
    checked at once, and kept as a plain value that cannot be changed. None stands for a default that depends
    on the trial.

    Examples
    --------
    >>> import samon_core as samon
    >>> settings = samon.Settings(alpha=[-5, 0, 5], estimand="change", bootstrap=1000)
    >>> settings.alpha, settings.level
    ((-5.0, 0.0, 5.0), 0.95)
    """

    # fmt: off
    model: str = setting(
        "markov", TEXT, "NAME",
        "what the next outcome depends on: markov for the last outcome alone, as published, or history for "
        "all earlier outcomes and any covariates",
    )
    bias: BiasFunction | None = setting(
        None, own.BIAS, "LOWER,UPPER,A,B", "the bias function: Beta(a, b) from lower to upper",
        default_text="the range seen, 1, 1",
    )
    alpha: tuple[float, ...] | str = setting(
        DEFAULT_ALPHA, own.ALPHA, "FROM:TO:STEP",
        "the values of α: a grid, a list A,B,C, or auto to move the leavers a standard deviation each way",
        default_text="-10 to 10 in steps of 0.5",
    )
    reason_weights: ReasonWeights = setting(
        (), REASON_WEIGHTS, "[ARM:]REASON=W", "what α is multiplied by for those who left for a reason",
        default_text="1", flag="--reason-weight",
    )
    folds: int | str = setting(10, own.FOLDS, "J", "cross-validation folds, or loo for leave-one-out")
    shuffle_folds: bool = setting(False, SWITCH, None, "cut the folds at random, not in file order")
    loss: str = setting(
        "samon", one_of(("samon", "paper")), "NAME",
        "how the loss for leaving weights the visits: samon, or paper for the published weighting",
    )
    min_bandwidth: float | None = setting(None, POSITIVE, "S", "the lower limit of the bandwidths' search")
    max_bandwidth: float | None = setting(
        None, POSITIVE, "S", "the upper limit of the bandwidths' search", default_text="the range seen",
    )
    bandwidths: Pair | None = setting(
        None, own.BANDWIDTHS, "H,F", "fixed bandwidths, for leaving and for the next outcome",
        default_text="cross-validated",
    )
    arm_bandwidths: tuple[tuple[str, Pair], ...] = setting(
        (), own.ARM_BANDWIDTHS, "ARM=H,F", "fixed bandwidths for a single arm",
    )
    hold_bandwidths: bool = setting(False, SWITCH, None, "do not choose bandwidths again within a jackknife")
    round_to: float | None = setting(
        None, POSITIVE, "STEP", "first round the outcomes to multiples of this", flag="--round",
    )
    gaps: str = setting(
        MATCH_OUTCOME, one_of(GAP_METHODS), "METHOD",
        "fill in missed visits by match-outcome or match-propensity, or truncate at the first",
    )
    imputations: int = setting(
        20, whole_number(2, MOST_IMPUTATIONS), "M", "how many times missed visits are filled in",
    )
    gap_predictors: tuple[str, ...] = setting(
        tuple(PREDICTORS), own.GAP_PREDICTORS, "A,B,...",
        f"what a missed visit is matched on, among {', '.join(PREDICTORS)}", default_text="all",
    )
    estimand: str = setting(
        MEAN, ESTIMAND, "NAME", "what is estimated: mean, change, adjusted, at-most:C or at-least:C",
    )
    target: str | None = setting(
        None, LABEL, "VISIT", "the visit that the results are about", default_text="the last",
    )
    exclusions: tuple[Exclusion, ...] = setting(
        (), EXCLUSIONS, "[ARM:]SUBJECT=REASON", "subjects to leave out, each with a reason",
        flag="--exclude",
    )
    bootstrap: int = setting(0, whole_number(0, MOST_DRAWS), "B", "the number of bootstrap draws")
    resample: str = setting(
        None, one_of(("model", "subjects")), "FROM", "draw from the model, or resample subjects",
        default_text="model; subjects for the history model",
    )
    interval: str | None = setting(
        None, one_of(tuple(INTERVALS)), "NAME", f"the confidence interval: {', '.join(INTERVALS)}",
        default_text="the best computed",
    )
    level: float = setting(0.95, LEVEL, "L", "the confidence level")
    seed: int = setting(2018, whole_number(0), "N", "the seed of every random draw")
    margin: float = setting(
        0.0, NUMBER, "D", "the difference, active minus control, that conclusions are drawn against",
    )
    plausible_gap: Pair | None = setting(
        None, own.GAP_RANGE, "LOW,HIGH",
        "for every arm, the plausible range of the non-completers' mean minus the completers'",
    )
    opinions: tuple[Opinion, ...] = setting(
        (), own.OPINIONS, "NAME:ARM=RANGE",
        "named opinions, with a range for each arm: LOW,HIGH for its gap, or SCORE,AGAINST,LOW,HIGH for odds",
        flag="--opinion",
    )
    opinion: str | None = setting(
        None, own.OPINION_NAME, "NAME", "the name of the opinion that verdicts use", default_text="the first",
        python_only=True,
    )
    # fmt: on

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.resample is None:
            object.__setattr__(self, "resample", self.default_of("resample"))
        if self.opinion is not None:
            choice("opinion", self.opinion, [opinion.name for opinion in self.opinions])
        if self.bootstrap == 1:
            raise InputError("A bootstrap of 1 draw gives no interval. Give 0 for none, or about 1,000.")
        if self.interval is not None and needs_bootstrap(self.interval) and not self.bootstrap:
            template = "The {interval} interval needs draws. Add {option} 1000."
            raise InputError(
                Notice("interval-needs-draws", template, interval=self.interval, option=Option("bootstrap"))
            )

    def default_of(self, name: str) -> Any:
        if name == "resample":
            return "model" if self.model == "markov" else "subjects"
        return super().default_of(name)

    def with_options(self, **options: Any) -> "Settings":
        """These settings with others laid over them. A default that goes with the model follows a new one."""
        if "model" in options and self.resample == self.default_of("resample"):
            options = {"resample": None} | options
        return replace(self, **options)

    def without_opinions(self) -> "Settings":
        """These settings with nobody's plausible ranges, which change no estimate."""
        return replace(self, plausible_gap=None, opinions=(), opinion=None)
