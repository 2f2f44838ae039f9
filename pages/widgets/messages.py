"""The core's messages name command-line options. On a page they name its controls instead."""

import re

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
    "sheet": "Sheet",
    "encoding": "Encoding",
    "decimal": "Decimal mark",
}
_ON_A_PAGE = {
    'give --arm ""': "choose “(one arm only)”",
    "with --target": "under “Change what is estimated” on Sensitivity curves",
    "--target": "“At”",
    "with --round": "to",
    'give --baseline ""': "set “Baseline” to the first visit",
    "Use --common-baseline to start": "You can start",
    "If there is none, use --common-baseline to start": "If there is none, start",
    "Use --shuffle-folds": "Shuffle the folds on Data check",
    r"--where \S+=VALUE": "“Keep only rows with”",
    "--common-baseline": "the common value",
    **{f"--{option.replace('_', '-')}": f"“{label.split(',')[0]}”" for option, label in CONTROLS.items()},
}


def on_a_page(message: object) -> str:
    text = str(message)
    for option, control in _ON_A_PAGE.items():
        text = re.sub(rf"(?<= ){option}(?![\w-])", control, text)
    return text
