"""What a simulation study does with each of its trials."""

from dataclasses import dataclass, replace

from samon_core.analyses.tilting.planning.arms import MOST_TABLE_BYTES
from samon_core.analyses.tilting.planning.models import MODELS
from samon_core.analyses.tilting.planning.plan import Plan, plan_arms
from samon_core.analyses.tilting.planning.settings import Settings
from samon_core.errors import InputError
from samon_core.models.fitted import ArmSpec
from samon_core.notices import Notice
from samon_core.options.checks import choice, whole
from samon_core.resampling.bootstrap import Recipe
from samon_core.resampling.interval_kinds import INTERVALS, needs_bootstrap, uses_influence, uses_jackknife

MOST_TRIALS, SMALLEST_SIZE, LARGEST_SIZE = 100_000, 10, 10_000
# The dearest interval that a study computes says how far its jackknife goes.
JACKKNIFE_IN_DRAWS, JACKKNIFE_IN_TRIALS, NO_JACKKNIFE = "boot-jk-sym", "wald-jk", "wald-if"


def study_settings(settings: Settings, draws: int, dearest: str) -> Settings:
    """Without the opinions, which have no bearing on a study."""
    interval = JACKKNIFE_IN_TRIALS if dearest == JACKKNIFE_IN_DRAWS and not draws else dearest
    return replace(settings.without_opinions(), bootstrap=draws, interval=interval)


def dearest_interval(plan: Plan) -> str:
    if plan.jackknife_in_draws:
        return JACKKNIFE_IN_DRAWS
    return NO_JACKKNIFE if plan.settings.interval and uses_influence(plan.interval) else JACKKNIFE_IN_TRIALS


@dataclass(frozen=True)
class Design:
    """Everything that the t-th trial's results depend on. Studies with equal designs share their trials."""

    recipe: Recipe  # of the bootstrap within a trial, but for the data and the seed
    draws: int
    jackknife: bool
    level: float
    sample_size: int | None  # of every arm; None keeps each arm's own
    true_specs: tuple[ArmSpec, ...]  # of the model that trials are drawn from

    @classmethod
    def of(cls, plan: Plan, sample_size: int | None, truth: str | None = None) -> "Design":
        """`plan` has `study_settings`. `truth` names the model to draw from, if not the plan's own."""
        if sample_size is not None:
            sample_size = whole("sample size", sample_size, SMALLEST_SIZE, LARGEST_SIZE)
        settings, specs = plan.settings, plan.specs
        if truth not in (None, settings.model):
            choice("truth", truth, list(MODELS))
            # Drawn subjects must carry whatever columns either model needs.
            specs = tuple(
                replace(true, arm=max(true.arm, own.arm, key=lambda arm: len(arm.columns)))
                for true, own in zip(
                    plan_arms(plan.trial, replace(settings, model=truth))[0], specs, strict=True
                )
            )
        for spec in (*plan.specs, *specs):
            if problem := spec.model.check_drawable(spec.arm):
                raise InputError(
                    Notice("cannot-simulate", "{problem} to run a simulation study.", problem=problem)
                )
        recipe = replace(
            plan.recipe(jackknife=plan.jackknife_in_draws), tilting=specs[0].model.for_draws(plan.tilting)
        )
        return cls(
            recipe, settings.bootstrap, uses_jackknife(plan.interval), settings.level, sample_size, specs
        )

    @property
    def truth(self) -> str:
        """The name of the model that trials are drawn from."""
        return self.true_specs[0].model.name

    @property
    def sizes(self) -> list[int]:
        return [self.sample_size or spec.arm.n for spec in self.recipe.specs]

    @property
    def estimators(self) -> tuple[str, ...]:
        """The last is the one that is reported."""
        return ("plug_in", "one_step") if self.recipe.specs[0].model.is_one_step else ("estimate",)

    @property
    def intervals(self) -> list[str]:
        def is_computed(name: str) -> bool:
            if needs_bootstrap(name) and not self.draws:
                return False
            if uses_jackknife(name):
                return self.recipe.jackknife if needs_bootstrap(name) else self.jackknife
            return self.recipe.specs[0].model.is_one_step or not uses_influence(name)

        return list(filter(is_computed, INTERVALS))

    @property
    def shape(self) -> tuple[int, int]:
        """Of one trial's results for one arm: the estimators and then each interval's limits, by α."""
        return len(self.estimators) + 2 * len(self.intervals), len(self.recipe.tilting.alpha)

    def seconds_a_trial(self) -> float:
        """For all arms, on one core."""
        alphas = len(self.recipe.tilting.alpha)
        return sum(
            count * spec.seconds(alphas, jackknife=jackknife, subjects=size)
            for spec, size in zip(self.recipe.specs, self.sizes, strict=True)
            for count, jackknife in ((1.5, self.jackknife), (self.draws, self.recipe.jackknife))
        )

    def checked_count(self, trials: int) -> int:
        trials = whole("trials", trials, 2, MOST_TRIALS)
        most = MOST_TABLE_BYTES // (8 * len(self.sizes) * self.shape[0] * self.shape[1])
        if trials > most:
            raise InputError(
                f"The results of {trials:,} trials would not fit in memory; those of {most:,} would. "
                "Take fewer trials or fewer values of α."
            )
        return trials
