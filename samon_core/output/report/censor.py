"""Words that name no subject: every warning stays, with its count, and loses its list.

Our own messages mark the words that name subjects. Only what people typed has to be searched.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from samon_core.analyses.exclusions import Exclusion
from samon_core.analyses.together import Result
from samon_core.data.reading.selection import identifies_subjects, values_by_column
from samon_core.data.trial import Trial
from samon_core.errors import InputError
from samon_core.notices import Marked, Notice, Private, Typed
from samon_core.output.report import rare_reasons

WITHHELD = "[withheld]"
_START_OF_A_WORD = r"(?<!\w)(?<!\d[.,])"
# What people type before an identifier, as in "patient 3".
_BEFORE_A_NAME = r"(?i:\b(?:subjects?|patients?|participants?|id|no\.?) ?|#)"


def as_typed(results: Sequence[Result], subjects: bool, *texts: str | None) -> list[str]:
    """A title or an author's name on one line. Unless `subjects`, identifiers in it are withheld."""
    if not all(isinstance(text, str | None) for text in texts):
        raise InputError('A report\'s title and author must be text, as in title="Study 301".')
    lines = [" ".join((text or "").split()) for text in texts]
    if subjects or not any(lines):
        return lines
    censor = Censor(results[0].trial, [each for result in results for each in result.exclusions])
    return list(map(censor.typed, lines))


def subject_filters(trial: Trial) -> dict[str, list[str]]:
    """The filters that pick rows by an identifier: each one's column, with its values."""
    options = dict(trial.options)
    return {
        column: values
        for column, values in values_by_column(options.get("where", ())).items()
        if identifies_subjects(column, options.get("subject") or ())
    }


def _identifiers(trial: Trial) -> set[str]:
    """Those in the trial, and those of the subjects who were left out while it was read."""
    names = {name for arm in trial.arms for name in arm.subjects}
    for text in (*trial.notes, *trial.warnings):
        if isinstance(text, Notice):
            names.update(text.subjects)
    names.update(value for values in subject_filters(trial).values() for value in values)
    return names - {"", *trial.labels, *trial.visits}


def _without_words(text: str, words: Iterable[str], after: str = _START_OF_A_WORD) -> str:
    for word in sorted((word for word in words if word in text), key=len, reverse=True):
        text = re.sub(rf"({after}){re.escape(word)}(?!\w|[.,]\d)", rf"\1{WITHHELD}", text)
    return text


class Censor:
    """Takes one trial's identifiers out of text."""

    def __init__(self, trial: Trial, exclusions: Iterable[Exclusion]) -> None:
        self._trial, self._names = trial, _identifiers(trial)
        self._excluded = {each.subject for each in exclusions}
        # A number may be a count or a line, and a single letter a word.
        self._unmistakable = {
            name for name in self._names if len(name) > 1 and not re.fullmatch(r"(row )?[-+\d.,]+", name)
        }
        self._likely = self._unmistakable | {name for name in self._names if len(name) > 2}
        self.reasons = rare_reasons.stand_ins(trial, self.typed)

    def typed(self, text: str) -> str:
        """What a person wrote. A short number counts as an identifier only where it is used as one."""
        text = _without_words(text, self._likely)
        return _without_words(_without_words(text, self._names, _BEFORE_A_NAME), self._excluded)

    def message(self, text: str) -> str:
        """A note or a warning. One that is no notice was written by the program that built the trial."""
        if not isinstance(text, Notice):
            return self.typed(text)
        # An unmarked field, such as the name of a file, may hold an identifier too.
        return Notice(text.kind, "{text}", text=_without_words(text.worded(self._field), self._unmistakable))

    def _field(self, field: Marked) -> str:
        if isinstance(field, Private):
            return WITHHELD
        if isinstance(field, Typed):
            return self.typed(_without_words(field.text, self.reasons))
        return field.text

    def exclusions(self, given: Iterable[Exclusion]) -> tuple[Exclusion, ...]:
        """They still hold their subjects, which whoever shows them must omit."""
        return tuple(replace(each, reason=self.typed(each.reason)) for each in given)

    def trial(self) -> Trial:
        """Its warnings are left, since a report shows only the analysis's copy of them."""
        trial = self._trial
        account, options, filters = trial.account, dict(trial.options), subject_filters(trial)
        if account:
            steps = tuple(replace(step, reason=self.message(step.reason)) for step in account.exclusions)
            account = replace(account, exclusions=steps)
        if filters:
            options["where"] = tuple(
                (c, "SUBJECT" if c in filters else value) for c, value in options["where"]
            )
        notes = tuple(map(self.message, trial.notes))
        trial = rare_reasons.renamed_trial(trial, self.reasons)
        return replace(trial, notes=notes, account=account, options=tuple(options.items()))
