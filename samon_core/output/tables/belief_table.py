"""One answer for each opinion, and for the panel."""

import pandas as pd

from samon_core.analyses.tilting.results import Analysis
from samon_core.output.numbers import Digits, level_text, percent
from samon_core.output.sentences import belief, wording
from samon_core.output.tables.table import ResultTable

PANEL = "The panel together"


def beliefs(analysis: Analysis, active: str) -> ResultTable:
    """The panel has a row if several opinions count. `belief.key` and `belief.left_out` go with it."""
    panel = belief.counting(analysis, active)
    answers = [(each.name, analysis.belief(active, each)) for each in panel]
    answers += [(PANEL, analysis.belief(active))] * (len(panel) > 1)
    rows = [(name, b.mean, b.lower, b.upper, b.chance, b.share_holding) for name, b in answers if b]
    level = level_text(analysis.level)
    columns = ["Opinion", "Difference", f"{level} from", f"{level} to", "Chance", "Conclusion holds in"]
    contrast = f"{wording.arm_name(active)} minus {wording.arm_name(analysis.control)}"
    return ResultTable(
        f"Belief about {contrast} (not a test)",
        pd.DataFrame(rows, columns=columns),
        Digits.of_estimates(analysis),
        {"Chance": belief.chance, "Conclusion holds in": percent},
    )
