"""Where a conclusion tips, or how far was looked in vain, against what the leavers' own scores suggest."""

import numpy as np

from samon_core.analyses.borders import TippingPoint
from samon_core.analyses.tilting.judgement.donors import FEW_DONORS
from samon_core.analyses.tilting.results import Analysis
from samon_core.output.numbers import Digits
from samon_core.output.sentences.conclusions import finding, gap_text
from samon_core.output.sentences.wording import arm_name
from samon_core.text import listing, plain_number

_THAN_EXPECTED = "than their own scores suggest"
NOT_SOUGHT = "No tipping point was sought, since that needs a range of α that includes 0."


def _with_leavers(analysis: Analysis, active: str) -> list[str]:
    return [label for label in (analysis.control, active) if analysis.arms[label].reach]


def _alphas(analysis: Analysis, active: str, point: TippingPoint) -> dict[str, float]:
    alphas = {analysis.control: point.control_alpha, active: point.active_alpha}
    return {label: alphas[label] for label in _with_leavers(analysis, active)}


def _move(analysis: Analysis, label: str, alpha: float) -> float:
    """How far this α moves the arm's leavers from where α = 0 puts them."""
    return float(np.diff(analysis.gap_curve(label)([0, alpha]))[0])


def _leavers(moves: dict[str, str], verb: str) -> str:
    (first, how), *others = ((arm_name(label), move) for label, move in moves.items())
    rest = "".join(f", and {arm}'s {move}" for arm, move in others)
    return f"{first}'s leavers {verb} {how} {_THAN_EXPECTED}{rest}"


def _looked(analysis: Analysis, active: str) -> str:
    reaches = {label: analysis.arms[label].reach or (0, 0) for label in _with_leavers(analysis, active)}
    return _leavers({label: gap_text(analysis, *reach) for label, reach in reaches.items()}, "ending")


def _where(analysis: Analysis, active: str, point: TippingPoint) -> str:
    alphas = _alphas(analysis, active, point)
    return _leavers({arm: gap_text(analysis, _move(analysis, arm, a)) for arm, a in alphas.items()}, "end")


def brief(analysis: Analysis, active: str) -> str:
    """To follow the words "Tipping point"."""
    if not _with_leavers(analysis, active):
        return "None: nobody left either arm."
    if not analysis.spans_benchmark:
        return "Not sought: that needs a range of α that includes 0."
    if (point := analysis.tipping_point(active)) is None:
        return f"None found, with {_looked(analysis, active)}."
    border, doubt = analysis.border(active), ""
    if border and border.furthest == np.inf:
        doubt = " This may be the bootstrap's noise."
    elif border and border.nearest == 0:
        doubt = " The conclusion itself is within the bootstrap's noise."
    elif border and analysis.benchmark_side(active) in border.sides_beyond:
        doubt = " The change does not hold further out."
    elif analysis.few_donors_at_tipping_point(active):
        doubt = " It rests on few patients."
    # Where nothing is shown at α = 0, the reader cannot guess which way the conclusion tips.
    then = (
        "" if analysis.benchmark_side(active) else f": then {finding(analysis, active, point.side_beyond)[0]}"
    )
    return f"If {_where(analysis, active, point)}{then}.{doubt}"


def sentences(analysis: Analysis, active: str) -> list[str]:
    """The finding first, and then its details."""
    if not analysis.spans_benchmark:
        return [NOT_SOUGHT]
    if not _with_leavers(analysis, active):
        return ["There is no tipping point: nobody left either arm."]
    if (point := analysis.tipping_point(active)) is None:
        ends = f"{plain_number(analysis.alpha.min())} to {plain_number(analysis.alpha.max())}"
        return [
            "There is no tipping point in range: the conclusion is the same with "
            f"{_looked(analysis, active)}.",
            f"That is α from {ends}; nothing further was tried.",
        ]
    return [
        f"The nearest tipping point is where {_where(analysis, active, point)}.",
        _against_finishers(analysis, active, point),
        *_beyond(analysis, active, point),
        *_few_donors(analysis, active),
    ]


def _few_donors(analysis: Analysis, active: str) -> list[str]:
    if not (arms := analysis.few_donors_at_tipping_point(active)):
        return []
    return [
        f"There, the leavers of {listing(list(map(arm_name, arms)))} in effect borrow their scores from "
        f"under {FEW_DONORS} patients, so the interval may be too narrow."
    ]


def paragraph(analysis: Analysis, active: str) -> str:
    return " ".join(sentences(analysis, active))


def _against_finishers(analysis: Analysis, active: str, point: TippingPoint) -> str:
    shown, parts = Digits(1 if np.ptp(analysis.alpha) >= 5 else 3), []
    for label, alpha in _alphas(analysis, active, point).items():
        expected, there = (gap_text(analysis, gap) for gap in analysis.gap_curve(label)([0, alpha]))
        parts.append(f"{there} in {arm_name(label)} (α = {shown(alpha)}; {expected} was expected)")
    return f"Against those who finished, that is {listing(parts)}."


def _beyond(analysis: Analysis, active: str, point: TippingPoint) -> list[str]:
    if (border := analysis.border(active)) is None:
        return []
    benchmark = analysis.benchmark_side(active)
    there, others = finding(analysis, active, point.side_beyond)[0], border.sides_beyond - {point.side_beyond}
    if benchmark in others:
        found = [
            f"There, {there}, but only in a patch: further out, {finding(analysis, active, benchmark)[0]} "
            "again."
        ]
    elif others:
        found = [f"Just beyond it, {there}; and further out, {finding(analysis, active, min(others))[0]}."]
    else:
        found = [f"Beyond it, {there}."]
    if border.nearest is None or border.furthest is None:
        return found
    label, alpha = max(_alphas(analysis, active, point).items(), key=lambda each: abs(_move(analysis, *each)))
    draws = f"With {analysis.settings.bootstrap:,} draws"
    if border.furthest == np.inf:
        return [
            *found,
            f"{draws}, this may be the bootstrap's noise: other draws might show no tipping point here.",
        ]
    if border.nearest == 0:
        return [*found, f"{draws}, other draws might change the conclusion even at α = 0."]
    span = gap_text(
        analysis, *sorted(_move(analysis, label, alpha * k) for k in (border.nearest, border.furthest))
    )
    return [
        *found,
        f"{draws}, other draws might put it anywhere from {span} for {arm_name(label)}'s leavers.",
    ]
