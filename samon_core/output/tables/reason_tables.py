"""Why subjects left, and the weight that each reason was given."""

from collections import Counter

import numpy as np
import pandas as pd

from samon_core.analyses.tilting.judgement.leavers import leavers_reasons
from samon_core.analyses.tilting.planning.reason_weights import weights_by_arm
from samon_core.analyses.tilting.results import Analysis
from samon_core.data.describe import leavers_by_reason
from samon_core.data.reasons import reasons_for_leaving
from samon_core.data.trial import Trial
from samon_core.output.sentences.wording import visit_name
from samon_core.output.tables.table import ResultTable

WEIGHTS_KEY = (
    "A leaver is tilted by α times the weight. At 0 the reason tells nothing about the unseen scores, at 2 "
    "the tilt is doubled, and below 0 it runs the other way."
)
_MOST_VISITS = 6  # that fit across a page


def by_arm_and_visit(trial: Trial, *, every_visit: bool = False) -> ResultTable:
    """Counts by the last visit attended. Unless `every_visit`, a long trial's visits share columns."""
    leavers, visits, rows = leavers_by_reason(trial), np.arange(len(trial.visits) - 1), []
    spans = np.array_split(visits, len(visits) if every_visit else min(len(visits), _MOST_VISITS))
    for label in trial.labels:
        for reason in reasons_for_leaving(trial):
            last = leavers["Last"][(leavers["Arm"] == label) & (leavers["Reason"] == reason)]
            rows.append((label, reason, len(last), *(int(last.isin(span).sum()) for span in spans)))
    names = [" to ".join(dict.fromkeys(visit_name(trial.visits[k]) for k in span[[0, -1]])) for span in spans]
    first = ["Arm", "Reason", "Left"]
    frame = pd.DataFrame(
        rows, columns=[*first, *(f"Visit {name}" if name in first else name for name in names)]
    )
    return ResultTable("Reasons for leaving, by the last visit attended", frame)


def weights(analysis: Analysis) -> ResultTable:
    """`Left` counts those whom the analysis takes as leavers: after exclusions, and by its last visit."""
    trial, rows = analysis.trial, []
    for label, by_reason in weights_by_arm(trial, analysis.settings.reason_weights).items():
        left = Counter(leavers_reasons(analysis.arms[label].fitted, trial.arm(label)).tolist())
        rows += [(label, reason, left[reason], w) for reason, w in by_reason.items() if left[reason]]
    frame = pd.DataFrame(rows, columns=["Arm", "Reason", "Left", "Weight"])
    return ResultTable("The weight of each reason for leaving", frame)
