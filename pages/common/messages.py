"""The core's messages name command-line options. On a page they name its controls instead."""

import re

_ON_A_PAGE = {
    'give --arm ""': "choose “(one arm only)”",
    "Use --gaps truncate to treat": "To go on, treat",
    "with --round": "to",
    "declare a code for a missing value with --missing": "write NA for a missing value",
    "--arm": "“Arm”",
    "--control": "“Control arm”",
    "--subject": "“Patient identifier”",
    "--visits": "“Visits”",
}


def on_a_page(message: object) -> str:
    text = str(message)
    for option, control in _ON_A_PAGE.items():
        text = re.sub(rf"(?<= ){option}(?![\w-])", control, text)
    return text
