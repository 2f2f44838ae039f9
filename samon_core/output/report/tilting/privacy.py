"""An analysis whose words name no subject: every warning stays, with its count, and loses its list."""

import re
from collections.abc import Iterable
from dataclasses import replace

from samon_core.analyses.tilting.judgement.opinions import Opinion
from samon_core.analyses.tilting.results import Analysis
from samon_core.data.reading.selection import values_by_column
from samon_core.data.trial import Trial

WITHHELD = "[withheld]"
# Where messages list subjects or quote a file. Identifiers cannot just be searched for: "3" may be a count,
# and those who were left out while reading are not in the trial.
_LISTS = [
    re.compile(pattern, re.DOTALL)
    for pattern in (
        r"(missed a visit and came back: ).*(\.)$",
        r"(with no baseline value \(.*?\): ).*(\.)$",
        r"(were read as different subjects: ).*(\.)$",
        r"(by over half a standard error, and by as much as [\d.]+: ).*(\.)$",
        r"(read as a score [\d,]+ times?: ).*(\. If it is a code)",
        r"(differs from the value at .*? for [\d,]+ subjects?: ).*(\. .*? was used\.)$",
        r"(the largest pull is that of ).*(, without whom)",
        r"(, which gives ).*(\. If that is misspelt)",
        r"(, (?:line|row)s? \d[\d, andmore]* \().*"
        r"(\)(?:: above the|: below the|: taken for|: set apart| was read as))",
    )
]
_BEFORE_A_NAME = r"(?i:\b(?:subjects?|patients?|participants?|id|no\.?) ?|#)"


def without_lists(message: str, instead: str = WITHHELD) -> str:
    for pattern in _LISTS:
        message = pattern.sub(rf"\1{instead}\2", message)
    return message


def _without_words(text: str, words: Iterable[str], after: str = r"(?<!\w)(?<!\d[.,])") -> str:
    for word in sorted((word for word in words if word in text), key=len, reverse=True):
        text = re.sub(rf"({after}){re.escape(word)}(?!\w|[.,]\d)", rf"\1{WITHHELD}", text)
    return text


def _subject_filters(trial: Trial) -> dict[str, list[str]]:
    """The filters that pick rows by their identifier."""
    options = dict(trial.options)
    filters = values_by_column(options.get("where", ()))
    return {column: values for column, values in filters.items() if column in (options.get("subject") or ())}


class _Censor:
    def __init__(self, analysis: Analysis) -> None:
        trial = analysis.trial
        self._names = {name for arm in trial.arms for name in arm.subjects} - {*trial.labels, *trial.visits}
        self._excluded = {each.subject for each in analysis.exclusions}
        self._unmistakable = [
            name for name in self._names if len(name) > 1 and not re.fullmatch(r"(row )?[-+\d.,]+", name)
        ]
        self._known = {
            f"Excluded: {each.subject} of {each.arm}. Reason: {each.reason}": (
                f"Excluded: {WITHHELD} of {each.arm}. Reason: {self.typed(each.reason)}"
            )
            for each in analysis.exclusions
        } | {
            f"{column} is not {' or '.join(v or 'blank' for v in values)}": f"{column} is not {WITHHELD}"
            for column, values in _subject_filters(trial).items()
        }

    def typed(self, text: str) -> str:
        """What a person wrote. A short number counts as an identifier only where it is used as one."""
        text = _without_words(text, {*self._unmistakable, *(name for name in self._names if len(name) > 2)})
        return _without_words(_without_words(text, self._names, _BEFORE_A_NAME), self._excluded)

    def message(self, text: str) -> str:
        if text in self._known:
            return self._known[text]
        for known, censored in self._known.items():
            text = text.replace(known, censored)
        return _without_words(without_lists(text), self._unmistakable)


def _censored_trial(trial: Trial, censor: _Censor) -> Trial:
    account, options, filters = trial.account, dict(trial.options), _subject_filters(trial)
    if account:
        steps = tuple(replace(step, reason=censor.message(step.reason)) for step in account.exclusions)
        account = replace(account, exclusions=steps)
    if filters:
        options["where"] = tuple((c, "SUBJECT" if c in filters else value) for c, value in options["where"])
    notes = tuple(map(censor.message, trial.notes))
    return replace(trial, notes=notes, account=account, options=tuple(options.items()))


def without_identifiers(analysis: Analysis) -> Analysis:
    """The same numbers. Arms and exclusions still hold identifiers, which whoever shows them must omit."""
    censor, settings = _Censor(analysis), analysis.settings
    settings = replace(
        settings,
        exclusions=tuple(replace(each, reason=censor.typed(each.reason)) for each in settings.exclusions),
        opinions=tuple(Opinion(o.name, dict(o.ranges), censor.typed(o.note)) for o in settings.opinions),
    )
    return replace(
        analysis,
        warnings=tuple(map(censor.message, analysis.warnings)),
        notes=tuple(map(censor.message, analysis.notes)),
        plan=replace(analysis.plan, trial=_censored_trial(analysis.trial, censor), settings=settings),
    )
