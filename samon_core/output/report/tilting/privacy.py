"""An analysis whose words name no subject: every warning stays, with its count, and loses its list.

Our own messages mark the words that name subjects. Only what people typed has to be searched.
"""

import re
from collections.abc import Iterable
from dataclasses import replace

from samon_core.analyses.tilting.judgement.opinions import Opinion
from samon_core.analyses.tilting.planning.reason_weights import weights_note
from samon_core.analyses.tilting.planning.settings import Settings
from samon_core.analyses.tilting.results import Analysis
from samon_core.data.reading.selection import identifies_subjects, values_by_column
from samon_core.data.trial import Trial
from samon_core.errors import InputError
from samon_core.notices import Marked, Notice, Private, Typed, kind_of
from samon_core.output.report.tilting import rare_reasons

WITHHELD = "[withheld]"
_START_OF_A_WORD = r"(?<!\w)(?<!\d[.,])"
# What people type before an identifier, as in "patient 3".
_BEFORE_A_NAME = r"(?i:\b(?:subjects?|patients?|participants?|id|no\.?) ?|#)"


def without_identifiers(analysis: Analysis) -> Analysis:
    """The same numbers. Arms and exclusions still hold identifiers, which whoever shows them must omit."""
    censor = _Censor(analysis)
    trial, settings = _censored_trial(analysis.trial, censor), _censored_settings(analysis.settings, censor)
    weights = rare_reasons.renamed_weights(settings.reason_weights, analysis.trial, censor.reasons)
    notes = [
        weights_note(weights)[0] if kind_of(note) == "reason-weights" else note for note in analysis.notes
    ]
    return replace(
        analysis,
        warnings=tuple(map(censor.message, analysis.warnings)),
        notes=tuple(map(censor.message, notes)),
        plan=replace(analysis.plan, trial=trial, settings=replace(settings, reason_weights=weights)),
    )


def as_typed(analysis: Analysis, subjects: bool, *texts: str | None) -> list[str]:
    """A title or an author's name on one line. Unless `subjects`, identifiers in it are withheld."""
    if not all(isinstance(text, str | None) for text in texts):
        raise InputError('A report\'s title and author must be text, as in title="Study 301".')
    lines = [" ".join((text or "").split()) for text in texts]
    return lines if subjects or not any(lines) else list(map(_Censor(analysis).typed, lines))


def subject_filters(trial: Trial) -> dict[str, list[str]]:
    """The filters that pick rows by an identifier: each one's column, with its values."""
    options = dict(trial.options)
    return {
        column: values
        for column, values in values_by_column(options.get("where", ())).items()
        if identifies_subjects(column, options.get("subject") or ())
    }


def _identifiers(analysis: Analysis) -> set[str]:
    """Those in the trial, and those of the subjects who were left out while it was read."""
    trial = analysis.trial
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


class _Censor:
    """Takes one analysis's identifiers out of text."""

    def __init__(self, analysis: Analysis) -> None:
        self._names = _identifiers(analysis)
        self._excluded = {each.subject for each in analysis.exclusions}
        # A number may be a count or a line, and a single letter a word.
        self._unmistakable = {
            name for name in self._names if len(name) > 1 and not re.fullmatch(r"(row )?[-+\d.,]+", name)
        }
        self._likely = self._unmistakable | {name for name in self._names if len(name) > 2}
        self.reasons = rare_reasons.stand_ins(analysis.trial, self.typed)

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


def _censored_trial(trial: Trial, censor: _Censor) -> Trial:
    """Its warnings are left, since a report shows only the analysis's copy of them."""
    account, options, filters = trial.account, dict(trial.options), subject_filters(trial)
    if account:
        steps = tuple(replace(step, reason=censor.message(step.reason)) for step in account.exclusions)
        account = replace(account, exclusions=steps)
    if filters:
        options["where"] = tuple((c, "SUBJECT" if c in filters else value) for c, value in options["where"])
    notes = tuple(map(censor.message, trial.notes))
    trial = rare_reasons.renamed_trial(trial, censor.reasons)
    return replace(trial, notes=notes, account=account, options=tuple(options.items()))


def _censored_settings(settings: Settings, censor: _Censor) -> Settings:
    names: dict[str, str] = {}
    for number, opinion in enumerate(settings.opinions, 1):
        name = censor.typed(opinion.name)
        while name in names.values():  # two may differ only in their identifiers
            name += f" ({number})"
        names[opinion.name] = name
    return replace(
        settings,
        exclusions=tuple(replace(each, reason=censor.typed(each.reason)) for each in settings.exclusions),
        opinions=tuple(
            Opinion(
                names[each.name],
                dict(each.ranges),
                censor.typed(each.own_words),
                unfinished=each.unfinished,
                given_for=dict(each.given_for),
                revised=each.revised,
            )
            for each in settings.opinions
        ),
        opinion=None if settings.opinion is None else names.get(settings.opinion, settings.opinion),
    )
