"""Where a trial's survival times disagree with its outcomes, or with its reasons for leaving."""

from collections.abc import Iterator

import numpy as np

from samon_core.arrays import Floats
from samon_core.data.reading.draft import Draft
from samon_core.data.reading.names import visit_name
from samon_core.data.reading.visit_labels import time_of
from samon_core.data.reasons import is_death, reasons_of
from samon_core.data.survival import died, survival_times
from samon_core.data.trial import Trial
from samon_core.notices import Notice, Private, naming
from samon_core.text import counted, listing, plain_number

# The last visit's time over the study's length. Outside this, the two are taken to be in different units.
_SAME_UNIT = (0.5, 2.0)
_DAYS_IN_A_UNIT = (1.0, 7.0, 365.25 / 12, 365.25)
_ROUNDING = 1e-9


def conflict_warnings(draft: Draft, trial: Trial) -> Iterator[Notice]:
    if trial.duration is None:
        return
    times = _visit_times(draft, trial.visits[1:], trial.duration)
    yield from _seen_after_death(trial, times)
    if times is not None and times[-1] > 1.1 * trial.duration:
        yield Notice(
            "visit-after-the-end",
            "{visit} seems to come after the study's end, at {duration}. Those who died in between count as "
            "survivors with a missing score. Lengthen {--duration}, or leave out that visit.",
            visit=trial.visits[-1],
            duration=plain_number(trial.duration),
        )
    alive = [
        subject
        for arm in trial.arms
        for subject, reason, is_dead in zip(arm.subjects, reasons_of(arm), died(arm), strict=True)
        if not is_dead and is_death(reason)
    ]
    if alive:
        yield Notice(
            "survivor-left-by-death",
            "Death is the reason for leaving of {count} who count as alive at the study's end: {subjects}. "
            "Unless they died after it, correct their {--survival}.",
            count=counted(len(alive), "subject"),
            subjects=naming(alive),
        )


def _visit_times(draft: Draft, visits: tuple[str, ...], duration: float) -> Floats | None:
    """The follow-ups' scheduled times in the unit of the study's length, if their labels tell."""
    names = [name for name in map(time_of if draft.is_long else visit_name, visits) if name]
    if len(names) < len(visits):
        return None
    times = np.array([name.time for name in names])
    if all(name.clock == "days" for name in names):
        readings = [times / days for days in _DAYS_IN_A_UNIT]
    elif draft.mapping.windows:
        readings = [times]
    else:
        return None
    lowest, highest = _SAME_UNIT
    return next((each for each in readings if lowest <= each[-1] / duration <= highest), None)


def _seen_after_death(trial: Trial, times: Floats | None) -> Iterator[Notice]:
    """Without the visits' times, only the final visit is known to be at about the study's end."""
    subjects, cases = [], []
    for arm in trial.arms:
        death, last = survival_times(arm), arm.last_visit
        if times is None:
            late = arm.seen[:, -1] & (death < (trial.duration or 0))
        else:
            late = np.insert(times, 0, 0)[last] > death + _ROUNDING
        for row in np.flatnonzero(late & died(arm)):
            subjects.append(arm.subjects[row])
            cases.append(
                f"{arm.subjects[row]} (died at {plain_number(death[row])}, seen at {trial.visits[last[row]]})"
            )
    if subjects:
        yield Notice(
            "outcome-after-death",
            "An outcome seems to have been recorded after death for {count}: {cases}. Unless the visit came "
            "first, correct the time or blank the score. As it is, they count as deaths, but the analyses of "
            "drop-out take the score as seen.",
            count=counted(len(subjects), "subject"),
            cases=Private(listing(cases), tuple(subjects)),
        )
