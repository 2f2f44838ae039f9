"""The buttons that mend a warning of the reader's in one click, by the warning's kind."""

from collections.abc import Callable
from functools import partial

from pages.state import uploading
from samon_core.data.reading.codes import suspect_codes
from samon_core.data.trial import Trial
from samon_core.notices import Notice
from samon_core.options.syntax import written
from samon_core.text import listing, plain_number

_MOST_ARM_BUTTONS = 4


def for_warning(warning: Notice, trial: Trial) -> dict[str, Callable[[], None]]:
    """Each button's label, and what it does to the reading of the open files."""
    flag = str(warning.fields.get("flag"))
    match warning.kind:
        case "suspect-code" | "suspect-codes":
            codes = suspect_codes(trial)
            label = f"Treat {listing([*map(plain_number, codes)])} as missing"
            return {label: partial(uploading.declare_missing, [*map(written, codes)])}
        case "outside-population":
            return {f"Keep only those with {flag} = Y": partial(uploading.keep_rows, flag, ["Y"])}
        case "unflagged-visit":
            return {f"Use the rows with a blank {flag} too": partial(uploading.keep_rows, flag, ["Y", ""])}
        case "outcome-is-a-change":
            return {
                "They are changes: add the baseline back": partial(uploading.choose, changes=True),
                "They are scores": partial(uploading.choose, changes=False),
            }
        case _ if warning.option == "control" and len(trial.labels) <= _MOST_ARM_BUTTONS:
            return {f"The control is {arm}": partial(uploading.choose, control=arm) for arm in trial.labels}
    return {}
