"""The consultation's questions as a sheet, for an expert who answers on paper. It shows no result."""

import string
from collections import Counter

import numpy as np

from samon_core.analyses.tilting.judgement.leavers import leavers_reasons
from samon_core.analyses.tilting.results import Analysis
from samon_core.data.reasons import has_reasons, is_death
from samon_core.output.charts import pooled_patients
from samon_core.output.charts.range_scale import range_scale
from samon_core.output.document import pictures
from samon_core.output.document.sheet import Scale, Sheet, write
from samon_core.output.numbers import Digits
from samon_core.output.report import provenance
from samon_core.output.report.censor import as_typed
from samon_core.output.sentences import wording
from samon_core.output.sentences.consultation import WEIGHT_WORDS
from samon_core.text import counted
from samon_core.watch import step

MOST_REASONS, MOST_ARMS = 10, 4  # on the one page
_LONGEST_NAME, _LONGEST_HEADER = 72, 12  # letters
_WEIGHTS_KEY = (
    "Nothing: they went on like patients who stayed and had the same scores, as if they had only moved "
    "house. Most: they differ most from those. The opposite: they differ the other way from other leavers, "
    "as if they left because they felt well. Not sure? Tick “Some”."
)
_DEATH = " For a patient who died, “had they stayed” means nothing."
_RANGE_KEY = (
    "Think of their average, against the finishers of the same arm. On each scale, mark the least and the "
    "most that you would believe, and join the marks. The model cannot reach the grey parts; mark there all "
    "the same if that is what you believe."
)


def _short(name: str) -> str:
    """Without its middle, since long names tend to differ at an end."""
    half = _LONGEST_NAME // 2
    return name if len(name) <= _LONGEST_NAME else f"{name[:half]}…{name[1 - half :]}"


def _arm_names(analysis: Analysis) -> dict[str, tuple[str, str]]:
    """Each arm's name and its column's header, which is a number if any name is too long for that."""
    names = {label: _short(wording.arm_title(label)) for label in analysis.arms}
    if max(map(len, names.values())) <= _LONGEST_HEADER:
        return {label: (name, name) for label, name in names.items()}
    return {label: (f"({at}) {name}", f"({at})") for at, (label, name) in enumerate(names.items(), 1)}


def _counts(analysis: Analysis) -> dict[str, Counter[str]]:
    """Each arm's leavers by reason, if those are known."""
    return {
        arm.label: Counter(leavers_reasons(arm, analysis.trial.arm(arm.label)).tolist())
        for arm in analysis.fitted
        if has_reasons(analysis.trial)
    }


def _reason_rows(analysis: Analysis, tags: dict[str, str], columns: list[Counter[str]]) -> list[list[str]]:
    """A tag, a name and counts. The rarest share the last row if there are too many."""
    groups: dict[str, list[str]] = {}
    for reason, tag in tags.items():
        groups.setdefault(tag, []).append(reason)
    names = [each[0] if len(each) == 1 else counted(len(each), "rarer reason") for each in groups.values()]
    return [
        [tag, _short(name), *(f"{sum(column[reason] for reason in reasons):,}" for column in columns)]
        for (tag, reasons), name in zip(groups.items(), as_typed([analysis], False, *names), strict=True)
    ]


def _places(analysis: Analysis) -> tuple[list[str], str]:
    """The answers to where a change matters, and a word on the scores seen."""
    seen = np.concatenate([arm.spec.arm.values[arm.spec.arm.seen] for arm in analysis.fitted])
    places = analysis.bias.lower, analysis.bias.upper, *np.quantile(seen, [0.25, 0.75])
    lower, upper, low, high = (Digits.of(analysis.trial).coarser()(x).removesuffix(".0") for x in places)
    return (
        ["Everywhere alike", "At low scores", "In the middle", "At high scores", "Where most patients are"],
        f"Think of scores from {lower} to {upper}. The middle half of those seen, in all "
        f"arms and at all visits, lie from {low} to {high}. Not sure? Leave this blank.",
    )


def _scale(analysis: Analysis, label: str, name: str, height: int) -> Scale:
    arm = analysis.arms[label]
    if arm.completers == arm.n:
        return Scale(name, "Nobody left, so there is nothing to mark.", None)
    heading = f"{name}: the {arm.n - arm.completers:,} who left"
    if analysis.gap_curve(label).is_level:
        return Scale(
            heading, "The model, as it is set, leaves no choice here, so there is nothing to mark.", None
        )
    return Scale(heading, "", pictures.bare(range_scale(analysis, label), 900, height))


def _sheet(analysis: Analysis) -> Sheet:
    trial, arms, counts = analysis.trial, _arm_names(analysis), _counts(analysis)
    everybody: Counter[str] = sum(counts.values(), Counter())
    tags = {
        reason: string.ascii_lowercase[min(place, MOST_REASONS - 1)]
        for place, (reason, _) in enumerate(everybody.most_common())
    }
    columns = {arms[label][1]: each for label, each in counts.items()}
    columns = columns if len(arms) <= MOST_ARMS else {"Left": everybody}
    visit, worse = _short(wording.visit_name(analysis.plan.visits[-1])), wording.worse_direction(trial)[1]
    is_full = len(arms) > 2 and len(tags) > 4
    left = {arms[label][0]: (arm.n - arm.completers, arm.n) for label, arm in analysis.arms.items()}
    if len(arms) > MOST_ARMS:
        left = {f"All {len(arms)} arms": np.sum(list(left.values()), axis=0)}
    places, about_places = _places(analysis)
    return Sheet(
        title="What became of the patients who left?",
        about=f"{_short(trial.name)}. Measured: {_short(trial.outcome.name)}, up to {visit}"
        + (f"; {trial.outcome.better} is better." if trial.outcome.better else "."),
        who_left=[f"{name}: {gone:,} of {n:,} left early." for name, (gone, n) in left.items()],
        patients=pictures.bare(
            pooled_patients.typical_patients(analysis, tags), 500, 140 if is_full else 230
        ),
        patients_key="The lines are typical patients, from all arms together. A solid line stops at the last "
        f"visit of one who left{', with the letter of their reason' if tags else ''}. Those with dashed "
        "lines finished.",
        counted=list(columns),
        weights=list(WEIGHT_WORDS.values()),
        reasons=_reason_rows(analysis, tags, list(columns.values())),
        reasons_key=_WEIGHTS_KEY + (_DEATH if any(map(is_death, tags)) else ""),
        places=places,
        places_key=about_places,
        range_question=f"At {visit}, how much {worse} would those who left have been than the finishers?",
        range_key=_RANGE_KEY,
        scales=[
            _scale(analysis, label, name, 62 if len(arms) > 2 else 80) for label, (name, _) in arms.items()
        ],
        scales_on_first_page=MOST_ARMS,
        footer=("Synthetic data. " if provenance.is_synthetic(trial) else "")
        + "This sheet shows no treatment result. Its lines are single patients' scores, without identifiers.",
    )


@step("the sheet for the expert")
def sheet_pdf(analysis: Analysis) -> bytes:
    """One page for up to four arms. Further arms' scales follow on further pages."""
    return write(_sheet(analysis))
