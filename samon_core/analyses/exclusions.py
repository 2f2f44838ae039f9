"""Subjects whom the analyst leaves out."""

from dataclasses import asdict, astuple, dataclass
from functools import partial
from typing import Any

import numpy as np

from samon_core.data.arm import Arm
from samon_core.data.trial import Trial
from samon_core.errors import InputError
from samon_core.notices import Notice, Private, Typed
from samon_core.options import checks, syntax
from samon_core.options.kinds import Kind, python_list
from samon_core.options.syntax import argument, joined
from samon_core.text import composed, listing


@dataclass(frozen=True)
class Exclusion:
    """A subject to leave out of the analysis, for the setting `exclusions`. The results list each one.

    Parameters
    ----------
    subject : str
        The subject's identifier, as in `trial.arm(label).subjects`.
    reason : str
        Why the subject is left out. It may not be blank.
    arm : str, optional
        The arm's label. It is needed only where two arms use the same identifier.

    Attributes
    ----------
    subject, reason, arm
        As given. In a result's `exclusions`, `arm` is always filled in.

    Examples
    --------
    >>> import samon_core as samon
    >>> exclusion = samon.Exclusion(1042, "Given the wrong drug")
    >>> samon.Settings(exclusions=[exclusion]).exclusions
    (Exclusion(subject='1042', reason='Given the wrong drug', arm=None),)
    """

    subject: str
    reason: str
    arm: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "subject", str(self.subject))
        object.__setattr__(self, "arm", None if self.arm is None else str(self.arm))
        if not isinstance(self.reason, str) or not self.reason.strip():
            raise InputError(f"The exclusion of {self.subject} has no reason. Say why it is left out.")


def located(exclusion: Exclusion, trial: Trial) -> Exclusion:
    """The exclusion with its arm named."""
    subject, arm = exclusion.subject, exclusion.arm
    if arm is None and not any(subject in each.subjects for each in trial.arms):
        subject = composed(subject)
        named = [label for label in trial.labels if subject.startswith(f"{composed(label)}:")]
        if arm := max(named, key=len, default=None):
            subject = subject[len(composed(arm)) + 1 :]
    found = [each.label for each in trial.arms if arm in (None, each.label) and subject in each.subjects]
    if not found:
        raise InputError(
            f"{arm or trial.name} has no subject called {subject!r} to exclude. "
            f"Subjects are called {listing(trial.arms[0].subjects, 3)}."
        )
    if len(found) > 1:
        raise InputError(
            f"{listing(found)} each have a subject called {subject!r}. Say which, as in {found[0]}:{subject}."
        )
    return Exclusion(subject, exclusion.reason, found[0])


def without(arm: Arm, exclusions: tuple[Exclusion, ...]) -> Arm:
    """The arm less its excluded subjects. Each exclusion must have been `located`."""
    names = {exclusion.subject for exclusion in exclusions if exclusion.arm == arm.label}
    if not names:
        return arm
    kept = [row for row, subject in enumerate(arm.subjects) if subject not in names]
    return arm.take(np.array(kept, np.int64))


def exclusion_warning(each: Exclusion) -> Notice:
    return Notice(
        "excluded",
        "Excluded: {subject} of {arm}. Reason: {reason}",
        subject=Private(each.subject, (each.subject,)),
        arm=str(each.arm),
        reason=Typed(each.reason),
    )


def located_all(exclusions: tuple[Exclusion, ...], trial: Trial) -> tuple[Exclusion, ...]:
    """One for each subject, with every reason that was given."""
    reasons: dict[tuple[str, str | None], dict[str, None]] = {}
    for each in (located(exclusion, trial) for exclusion in exclusions):
        reasons.setdefault((each.subject, each.arm), {})[each.reason] = None
    return tuple(Exclusion(subject, "; ".join(given), arm) for (subject, arm), given in reasons.items())


class _Exclusions(Kind):
    def from_flags(self, *parsed: Any) -> Any:
        return [Exclusion(subject, reason) for subject, reason in parsed[0] or ()]

    def to_arguments(self, flag: str, value: tuple[Exclusion, ...]) -> list[str]:
        def who(each: Exclusion) -> str:
            return each.subject if each.arm is None else f"{each.arm}:{each.subject}"

        return [argument(flag, joined([who(each), each.reason], "=")) for each in value]

    def to_python(self, value: tuple[Exclusion, ...]) -> str:
        return python_list(f"samon.Exclusion{astuple(each)!r}" for each in value)

    def to_json(self, value: tuple[Exclusion, ...]) -> Any:
        return [asdict(each) for each in value]

    def from_json(self, saved: Any) -> list[Exclusion]:
        return [Exclusion(**each) for each in saved]


EXCLUSIONS = _Exclusions(
    "sequence of Exclusion", partial(checks.instances, of=Exclusion), syntax.two_parts, repeatable=True
)
