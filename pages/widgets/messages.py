"""The core's messages name command-line options. On a page they name its controls instead."""

from collections.abc import Iterable

from samon_core.errors import InputError
from samon_core.notices import Marked, Notice, Option
from samon_core.text import counted, listing

# The label of the control for each of the reader's options.
CONTROLS = {
    "arm": "Arm",
    "control": "Control arm",
    "subject": "Patient identifier",
    "visits": "Visits, in order, baseline first",
    "visit": "Visit column",
    "outcome": "Outcome column",
    "baseline": "Baseline",
    "visit_order": "Visits, in order",
    "where": "Keep only rows with",
    "missing": "Codes for a missing value",
    "covariates": "Covariates",
    "categorical": "Numbers that are codes",
    "auxiliary": "Auxiliary variables",
    "sheet": "Sheet",
    "encoding": "Encoding",
    "decimal": "Decimal mark",
    "subject_file": "Table of patients",
    "windows": "Scheduled times",
    "changes": "Values after the baseline",
    "event": "Counts as 1",
    "reason": "Reason for leaving",
    "survival": "Survival time",
    "duration": "Study's length",
    "died": "Died",
}
SOME_DIED = "Some patients died"
_OPTIONS = {
    **{option: f"“{label.partition(',')[0]}”" for option, label in CONTROLS.items()},
    "target": "“At”",
    "estimand": "“Estimate”, under “Change what is estimated”,",
    "endpoint": "“Survivors are ranked by”",
    "delta": "“Values of δ”",
    "better": "“Which way is better?”",
    "covariance": "“Covariance”",
    "alpha": "the automatic range of α",
    "model": "the history model",
    "resample": "“By resampling patients”, under “Expert settings for intervals”",
    "common_baseline": "the common value",
}
_WHERE_THE_TARGET_IS = "under “Change what is estimated” on the result card"
# By kind, the notices for which it is not enough to put a control in the place of an option.
_TEMPLATES = {
    "give-no-arm": "choose “(one arm only)”",
    "give-no-baseline": "set “Baseline” to the first visit",
    "use-common-baseline": "You can start",
    "name-a-baseline": "Name its column with {--baseline}. If there is none, start",
    "suggested-visits": "",  # the control shows them
    "join-adsl": "Add ADSL, which holds it, to this trial",
    "which-windows": "{file}: the column {column} {doubt}. Each record goes to the nearest scheduled time.",
    "which-event": (
        "{file}: the outcome, {columns}, is {words}. Which counts as 1? The analysis then estimates the "
        "share of subjects who have it."
    ),
    "outcome-is-a-change": (
        "{file}: the values after the baseline may be changes from it, because {sign}. Say whether they "
        "are, or choose the score itself with {option}."
    ),
    "outside-population": (
        "{flag} is N for {count}, who were not left out. To keep to that population, choose {flag}=Y "
        "in {option}."
    ),
    "unflagged-visit": (
        "No row at {visits} has {flag} = Y, so the last visit analysed is {last}. To use those rows, choose "
        "both {flag}=Y and {flag}=(blank) in {option}."
    ),
    "no-reasons": "{file}: nobody who left has a reason in the column {column}. Change {--reason}.",
    "may-be-survival": (
        "{columns} may say who died. Those who did count as drop-outs, unless you tick “" + SOME_DIED + "”."
    ),
    "duration-not-given": "Now give the study's length, in the unit of {column}.",
    "deaths-as-drop-outs": (
        "This treats {count} who died as drop-outs, as if they could have a score at {visit}."
    ),
    "shuffle-folds": "Shuffle the folds on Data check",
    "too-few-completers": (
        "{where} has {completers} at {visit}, and a mean there needs at least {least}. "
        "{remedy} the analysis at an earlier visit " + _WHERE_THE_TARGET_IS + "."
    ),
    "cannot-check": (
        "The model cannot be checked: only {usable} of {draws} trials drawn from it had enough patients "
        "left to analyse. End the analysis at an earlier visit " + _WHERE_THE_TARGET_IS + "."
    ),
    "too-many-values": (
        "{where} has too many distinct outcomes to hold in memory ({count}). "
        "Round them to {step}, which is under 1 % of their range."
    ),
}


def on_a_page(message: str | InputError) -> str:
    """A note, a warning or an error as a page words it. Text that is no notice is left as it is."""
    text = message.notice if isinstance(message, InputError) else message
    return text.worded(_as_a_control, _TEMPLATES) if isinstance(text, Notice) else text


def names_option(message: str | InputError | None, option: str) -> bool:
    """Whether this option is among those that would mend the matter."""
    text = message.notice if isinstance(message, InputError) else message
    return isinstance(text, Notice) and any(
        isinstance(field, Option) and field.name == option for field in text.marked()
    )


def with_codes_as_one(warnings: Iterable[str]) -> list[str]:
    """The warnings, with those of several suspect codes as a single one at the front."""
    warnings = list(warnings)
    codes = [each for each in warnings if isinstance(each, Notice) and each.kind == "suspect-code"]
    if len(codes) < 2:
        return warnings
    merged = Notice(
        "suspect-codes",
        "{codes} may be codes for a missing value, but were read as scores {times}. If they are codes, "
        "declare them with {--missing}.",
        codes=listing([str(each.fields["code"]) for each in codes]),
        times=counted(sum(len(each.subjects) for each in codes), "time"),
    )
    return [merged, *(each for each in warnings if each not in codes)]


def _as_a_control(field: Marked) -> str:
    return _OPTIONS.get(field.name, field.text) if isinstance(field, Option) else field.text
