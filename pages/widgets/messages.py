"""The core's messages name command-line options. On a page they name its controls instead."""

from samon_core.errors import InputError
from samon_core.notices import Marked, Notice, Option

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
}
_OPTIONS = {
    **{option: f"“{label.partition(',')[0]}”" for option, label in CONTROLS.items()},
    "target": "“At”",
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


def _as_a_control(field: Marked) -> str:
    return _OPTIONS.get(field.name, field.text) if isinstance(field, Option) else field.text
