"""What people believe about how a trial's leavers fared."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from samon_core.errors import InputError
from samon_core.text import listing, plain_number


def _check_order(what: str, low: float, high: float) -> None:
    if not (math.isfinite(low) and math.isfinite(high) and low <= high):
        raise InputError(
            f"The plausible {what} runs from {plain_number(low)} to {plain_number(high)}. "
            "Give two numbers, the lower one first."
        )


@dataclass(frozen=True)
class GapRange:
    """The non-completers' mean minus the completers' is from `low` to `high`, in the outcome's units."""

    low: float
    high: float

    def __post_init__(self) -> None:
        _check_order("gap", self.low, self.high)


@dataclass(frozen=True)
class OddsRange:
    """Heading for `score` has `low` to `high` times the odds of leaving of heading for `against`."""

    score: float
    against: float
    low: float
    high: float

    def __post_init__(self) -> None:
        _check_order("odds ratio", self.low, self.high)
        if self.low <= 0 or not math.isfinite(self.score - self.against):
            raise InputError("An odds ratio must be above 0, and compare two scores. Give four such numbers.")


Judgement = GapRange | OddsRange


def _judgement(given: Any) -> Judgement:
    if isinstance(given, GapRange | OddsRange):
        return given
    try:
        numbers = [float(number) for number in given]
    except (TypeError, ValueError):
        numbers = []
    if len(numbers) not in (2, 4):
        raise InputError(
            f"A judgement is given as {given!r}. Give (low, high) for the non-completer gap, or "
            "(score, against, low, high) for the odds of leaving."
        )
    return GapRange(*numbers) if len(numbers) == 2 else OddsRange(*numbers)


@dataclass(frozen=True, init=False)
class Opinion:
    """One person's plausible range for each arm, with the reasons.

    Parameters
    ----------
    name : str
        Whose opinion it is.
    ranges : dict
        From every arm's label to one of two judgements. `(low, high)` bounds the non-completers' mean minus
        the completers', in the outcome's units. `(score, against, low, high)` says that a subject heading
        for `score` has `low` to `high` times the odds of leaving of one heading for `against`.
    note : str, optional
        The reasons, in the person's own words.
    unfinished : list of str, optional
        The arms whose range is still a starting value, which nobody has judged.
    given_for : dict, optional
        From an arm's label to the visit that its range was given for, if that is not the visit analysed.
    revised : bool, default False
        Whether a range was changed after its verdict had been seen.

    Attributes
    ----------
    name, ranges, unfinished, given_for, revised
        As given, with each dict as a tuple of pairs.
    own_words : str
        The note as it was given.
    note : str
        What a reader is shown: those words, then a sentence for each of those caveats.

    Examples
    --------
    >>> import samon_core as samon
    >>> ranges = {"Placebo": (10, 20), "Risperidone": (100, 80, 1, 3)}
    >>> opinion = samon.Opinion("Lee", ranges, "Most relapsed.", given_for={"Placebo": "Week 4"})
    >>> opinion.note
    'Most relapsed. The range for Placebo was given for Week 4.'
    >>> settings = samon.Settings(opinions=[opinion])
    """

    name: str
    ranges: tuple[tuple[str, Judgement], ...]
    own_words: str
    unfinished: tuple[str, ...]
    given_for: tuple[tuple[str, str], ...]
    revised: bool

    def __init__(
        self,
        name: str,
        ranges: Mapping[str, Any],
        note: str = "",
        *,
        unfinished: Collection[str] = (),
        given_for: Mapping[str, str] | None = None,
        revised: bool = False,
    ) -> None:
        if not str(name).strip() or not isinstance(ranges, Mapping):
            raise InputError("An opinion needs a name, and a dict from each arm's label to its range.")
        if not isinstance(unfinished, list | tuple | set) or not isinstance(given_for, Mapping | None):
            raise InputError(
                f"In the opinion {name}, give unfinished as a list of arms' labels, and given_for as a dict "
                "from an arm's label to a visit."
            )
        arms, starting = [str(arm) for arm in ranges], {str(arm) for arm in unfinished}
        visits = {str(arm): str(visit) for arm, visit in (given_for or {}).items()}
        if unknown := sorted({*starting, *visits} - {*arms}):
            raise InputError(
                f"The opinion {name} has no range for {listing(unknown)}. In unfinished and given_for, name "
                f"only {listing(arms)}."
            )
        object.__setattr__(self, "name", str(name).strip())
        object.__setattr__(self, "ranges", tuple((str(arm), _judgement(r)) for arm, r in ranges.items()))
        object.__setattr__(self, "own_words", str(note))
        object.__setattr__(self, "unfinished", tuple(arm for arm in arms if arm in starting))
        object.__setattr__(self, "given_for", tuple((arm, visits[arm]) for arm in arms if arm in visits))
        object.__setattr__(self, "revised", bool(revised))

    @property
    def note(self) -> str:
        """The person's own words, followed by the caveats that a reader must know of."""
        text = self.own_words
        for arm in self.unfinished:
            text += f" Unfinished: the range for {arm} is a starting value, not a judgement."
        for arm, visit in self.given_for:
            text += f" The range for {arm} was given for {visit}."
        if self.revised:
            text += " This opinion was changed after its verdict was seen."
        return text

    def covers(self, *arms: str) -> bool:
        """Whether each of these arms' ranges is a judgement, and no starting value."""
        return set(arms).isdisjoint(self.unfinished)

    def with_own_words(self, words: str) -> "Opinion":
        """A copy that has other reasons, and the same ranges and caveats."""
        return Opinion(
            self.name,
            dict(self.ranges),
            words,
            unfinished=self.unfinished,
            given_for=dict(self.given_for),
            revised=self.revised,
        )
