"""What an analysis returns."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from samon_core.analyses.borders import TippingPoint, Verdict
from samon_core.analyses.exclusions import Exclusion, located_all
from samon_core.analyses.tilting.arm_result import ArmResult
from samon_core.analyses.tilting.checks.comparators import Comparison, compare_models, scale_limits
from samon_core.analyses.tilting.checks.model_checks import AnyCheck, check_model
from samon_core.analyses.tilting.judgement.belief import Belief, Region, belief, region
from samon_core.analyses.tilting.judgement.border import Border, border
from samon_core.analyses.tilting.judgement.donors import few_donors
from samon_core.analyses.tilting.judgement.gap_curve import GapCurve
from samon_core.analyses.tilting.judgement.opinions import Opinion
from samon_core.analyses.tilting.judgement.plausible import PlausibleRange
from samon_core.analyses.tilting.judgement.surface import Surface
from samon_core.analyses.tilting.planning.plan import Plan
from samon_core.analyses.tilting.planning.prepare import gap_curve, plausible_ranges
from samon_core.analyses.tilting.planning.settings import MOST_DRAWS, Settings
from samon_core.analyses.tilting.simulation.design import study_settings
from samon_core.analyses.tilting.simulation.results import Simulation
from samon_core.arrays import Floats
from samon_core.cache import Cache
from samon_core.data.trial import Trial
from samon_core.errors import InputError
from samon_core.models.bias import BiasFunction
from samon_core.models.estimand import Estimand
from samon_core.models.fitted import FittedArm
from samon_core.options.checks import whole
from samon_core.resampling.bootstrap import Bootstrap
from samon_core.resampling.contrast import Contrast, contrast_p_values
from samon_core.resampling.estimates import ArmEstimates
from samon_core.resampling.interval_kinds import uses_jackknife
from samon_core.resampling.intervals import interval
from samon_core.text import listing


@dataclass(frozen=True, eq=False)
class Analysis:
    """The result of `analyze`: each arm's estimate and each contrast, at every α.

    Attributes
    ----------
    arms : dict of str to ArmResult
        By label. Each has `estimate`, `lower` and `upper` by α, with its standard errors and counts.
    contrasts : dict of str to Contrast
        By active arm: `estimate`, `lower` and `upper` of active minus control, by the control's α and then
        the active arm's.
    warnings, notes : tuple of str
        What must be read with the results, and what is merely worth knowing.
    trial, settings, bias, alpha, interval, level, control, opinions, exclusions
        What was analysed and how, with defaults filled in.
    simulation : Simulation or None
        A study attached by `with_simulation`.
    comparison : Comparison or None
        The parametric models' bootstrap, attached by `with_comparators`.
    plan, bootstrap, cache
        For this package's own use. They may change.

    Examples
    --------
    >>> import samon_core as samon
    >>> result = samon.analyze(samon.load_sample("bipolar"), alpha=[-5, 0, 5])
    >>> at = result.index_of(0)
    >>> round(float(result.contrasts["Quetiapine"].estimate[at, at]), 1)
    18.8
    """

    arms: dict[str, ArmResult]
    contrasts: dict[str, Contrast] = field(repr=False)  # by active arm
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    plan: Plan = field(repr=False)
    bootstrap: Bootstrap | None = field(repr=False)
    cache: Cache = field(repr=False)
    simulation: Simulation | None = field(default=None, repr=False)
    comparison: Comparison | None = field(default=None, repr=False)

    @property
    def trial(self) -> Trial:
        return self.plan.trial

    @property
    def settings(self) -> Settings:
        return self.plan.settings

    @property
    def bias(self) -> BiasFunction:
        return self.plan.tilting.bias

    @property
    def alpha(self) -> Floats:
        return np.array(self.plan.tilting.alpha)

    @property
    def interval(self) -> str:
        return self.plan.interval

    @property
    def level(self) -> float:
        return self.settings.level

    @property
    def control(self) -> str:
        return self.trial.control

    @property
    def exclusions(self) -> tuple[Exclusion, ...]:
        return located_all(self.settings.exclusions, self.trial)

    @property
    def opinions(self) -> tuple[Opinion, ...]:
        return self.plan.opinions

    @property
    def opinion(self) -> Opinion | None:
        """The one that the settings name, or else the first."""
        return next((each for each in self.opinions if self.settings.opinion in (None, each.name)), None)

    @property
    def estimand(self) -> Estimand:
        return self.plan.tilting.estimand

    def plausible_ranges(self, opinion: Opinion | None = None) -> dict[str, PlausibleRange]:
        """Each arm's range of α, by this opinion or the analysis's own."""
        if (opinion := opinion or self.opinion) is None:
            raise InputError("This analysis has no opinion. Analyse again with plausible_gap or opinions.")
        ranges = plausible_ranges(self.plan, self.fitted, opinion, self.cache)
        return {label: _with_donors_checked(each, self.arms[label]) for label, each in ranges.items()}

    def verdict(self, active: str, opinion: Opinion | None = None) -> Verdict | None:
        """What holds over an opinion's region; None if no α agrees with the opinion."""
        surface, ranges = self.surface(active), self.plausible_ranges(opinion)
        control, own = ranges[self.control], ranges[active]
        if not (control.is_possible and own.is_possible):
            return None
        inputs = surface, control.alpha, own.alpha, self.settings.margin
        return self.cache(Surface.verdict, *inputs, cache=self.cache)

    def belief(self, active: str, opinion: Opinion | None = None) -> Belief | None:
        """The difference as one opinion has it, or else the panel of them all. It is not a test.

        An opinion counts if it is finished for both arms and some α agrees with it; None if none does.
        """
        # By name, so that their order does not move even the last digit.
        panel = [opinion] if opinion else sorted(self.opinions, key=lambda each: each.name)
        regions = [self._region(active, each) for each in panel]
        if not (counted := tuple(filter(None, regions))):
            return None
        # The side that favours the active arm; if nobody has said which, that of the estimate at α = 0.
        direction = self.trial.outcome.good_sign * self.estimand.direction
        if not direction:
            at = np.abs(self.alpha).argmin()
            direction = 1 if self.contrasts[active].estimate[at, at] >= self.settings.margin else -1
        return self.cache(belief, counted, self.settings.margin, self.level, direction)

    def _region(self, active: str, opinion: Opinion) -> Region | None:
        surface, ranges, arms = self.surface(active), self.plausible_ranges(opinion), (self.control, active)
        if not (opinion.covers(*arms) and all(ranges[arm].is_possible for arm in arms)):
            return None
        inputs = surface, tuple(map(self.gap_curve, arms)), tuple(ranges[arm].alpha for arm in arms)
        return self.cache(region, *inputs, self.settings.margin, cache=self.cache)

    def tipping_point(self, active: str) -> TippingPoint | None:
        """Where the conclusion at α = 0 first changes; None if it holds over the whole grid."""
        if not self.spans_benchmark:
            raise InputError("A tipping point needs a range of α that includes 0. Analyse again with one.")
        return self.cache(Surface.tipping_point, self.surface(active), self.settings.margin, cache=self.cache)

    def few_donors_at_tipping_point(self, active: str) -> list[str]:
        """The arms whose α there leaves too few donors for an interval to be trusted; none if no point."""
        if (point := self.tipping_point(active)) is None:
            return []
        alphas = {self.control: point.control_alpha, active: point.active_alpha}
        return [label for label, alpha in alphas.items() if self.arms[label].has_few_donors(alpha, alpha)]

    def border(self, active: str) -> Border | None:
        """What holds beyond the tipping point, if there is one, and how far other draws could move it."""
        if (point := self.tipping_point(active)) is None:
            return None
        inputs = self.surface(active), point, self.benchmark_side(active), self.settings.margin
        return self.cache(border, *inputs, self.interval, self.level)

    def benchmark_side(self, active: str) -> int:
        """At α = 0: 1 if the interval lies above the margin, −1 below, and 0 if it includes it."""
        return self.surface(active).benchmark_side(self.settings.margin, cache=self.cache)

    def p_values(self, active: str) -> Floats:
        """Two-sided and against the margin, by the control's α and then the active arm's.

        Each is the smallest γ at which the interval in use, at level 1 − γ, excludes the margin.
        """
        control, own = self.surface(active).quantities
        return self.cache(contrast_p_values, own, control, self.interval, self.settings.margin)

    @property
    def spans_benchmark(self) -> bool:
        return bool(self.alpha.min() <= 0 <= self.alpha.max() and np.ptp(self.alpha) > 0)

    def surface(self, active: str) -> Surface:
        if active not in self.contrasts:
            raise InputError(
                f"{active!r} is not an active arm. Those compared with {self.control} are: "
                f"{listing(list(self.contrasts)) or 'none'}."
            )
        control, own = self.arms[self.control], self.arms[active]
        return Surface(
            (control.fitted, own.fitted),
            (control.quantity, own.quantity),
            self.contrasts[active],
            self.plan.tilting,
            by_jackknife=uses_jackknife(self.interval) or not self.plan.model.is_one_step,
        )

    def gap_curve(self, label: str) -> GapCurve:
        return gap_curve(self.plan, self.arms[label].fitted, self.cache)

    @property
    def fitted(self) -> tuple[FittedArm, ...]:
        return tuple(arm.fitted for arm in self.arms.values())

    @property
    def estimates(self) -> tuple[ArmEstimates, ...]:
        return tuple(arm.estimates for arm in self.arms.values())

    def check_model(self, *, workers: int | None = None) -> AnyCheck:
        """The model's checks, with their `p_value` and the names of those that `failed`.

        The Markov model's margins and assumption are judged against refitted draws from it. The history
        model's regressions are tested for curvature, and for history that they leave out.
        """
        return self.cache(check_model, self.fitted, self.settings.seed, workers=workers)

    def comparators(self, draws: int = 0, *, workers: int | None = None) -> Comparison:
        """The two parametric models' fit and estimates, with intervals if there are `draws`."""
        inputs = self.fitted, scale_limits(self.trial, self.bias), self.plan.tilting
        draws = whole("comparators' draws", draws, 0, MOST_DRAWS)
        if self.comparison and self.comparison.draws == draws:
            return self.comparison
        return self.cache(
            compare_models, *inputs, draws, self.settings.seed, cache=self.cache, workers=workers
        )

    def with_comparators(self, draws: int, *, workers: int | None = None) -> "Analysis":
        """The analysis with the parametric models' bootstrap, to be saved and reported together."""
        return replace(
            self, comparison=self.comparators(draws, workers=workers) if draws else self.comparison
        )

    def with_simulation(self, simulation: Simulation) -> "Analysis":
        """The analysis with a study of its own model, to be saved and reported together."""
        theirs = simulation.plan
        own = study_settings(self.settings, theirs.settings.bootstrap, theirs.interval)
        if (self.trial, own) != (theirs.trial, theirs.settings):
            raise InputError(
                "That simulation study is of another trial, or has other settings. Simulate with this "
                "analysis's trial and settings; only bootstrap and interval may differ."
            )
        return replace(self, simulation=simulation)

    def index_of(self, alpha: float) -> int:
        """Where this α stands in every array of results."""
        matches = np.flatnonzero(np.isclose(self.alpha, alpha, rtol=1e-9, atol=1e-12))
        if not len(matches):
            raise InputError(f"α = {alpha} is not on this analysis's grid. Analyse again with it in alpha.")
        return int(matches[0])

    def summary(self) -> pd.DataFrame:
        """A row for each arm and α, with the columns that were computed."""
        names = ("plug_in", "estimate", "se_if", "se_jk", "lower", "upper", "noncompleter_gap")
        frames = []
        for label, arm in self.arms.items():
            columns = {name: getattr(arm, name) for name in names if getattr(arm, name) is not None}
            frames.append(pd.DataFrame({"arm": label, "alpha": self.alpha, **columns}))
        return pd.concat(frames, ignore_index=True)

    def conf_int(self, interval: str | None = None, level: float | None = None) -> pd.DataFrame:
        """Each arm's limits by α, for any interval that the stored results allow. Nothing is drawn again."""
        level = self.level if level is None else level
        checked = Settings(interval=interval or self.interval, level=level, bootstrap=2)
        frames = [
            pd.DataFrame({"arm": label, "alpha": self.alpha, **_limits(arm, checked)})
            for label, arm in self.arms.items()
        ]
        return pd.concat(frames, ignore_index=True)


def _with_donors_checked(plausible: PlausibleRange, arm: ArmResult) -> PlausibleRange:
    if not plausible.is_possible or not arm.has_few_donors(*plausible.alpha):
        return plausible
    caution = few_donors("few-donors-in-range", arm.label, "in part or all of the plausible range")
    return replace(plausible, cautions=(*plausible.cautions, caution))


def _limits(arm: ArmResult, settings: Settings) -> dict[str, Floats]:
    lower, upper = interval(arm.quantity, str(settings.interval), settings.level)
    return {"lower": lower, "upper": upper}
