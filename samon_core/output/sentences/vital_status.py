"""Who died, in words."""

from samon_core.data.survival import died, has_survival
from samon_core.data.trial import Trial
from samon_core.output.numbers import percent
from samon_core.output.sentences import wording
from samon_core.text import counted, listing

AMONG_LEAVERS = "In the charts and tables below, those who died are among those who left."


def has_deaths(trial: Trial) -> bool:
    return has_survival(trial) and any(died(arm).any() for arm in trial.arms)


def deaths_and_missing(trial: Trial) -> str:
    """For a trial with deaths."""
    subjects, deaths = sum(arm.n for arm in trial.arms), sum(int(died(arm).sum()) for arm in trial.arms)
    lacking = sum(int((~died(arm) & ~arm.seen.all(axis=1)).sum()) for arm in trial.arms)
    shares = [f"{percent(died(arm).mean())} in {wording.arm_name(arm.label)}" for arm in trial.arms]
    survivors = f"Of {counted(subjects - deaths, 'survivor')}, {f'{lacking:,}' if lacking else 'none'}"
    return (
        f"{deaths:,} of {counted(subjects, 'patient')} died: {listing(shares)}. "
        f"{survivors} {'lack' if lacking > 1 else 'lacks'} a score at some visit."
    )
