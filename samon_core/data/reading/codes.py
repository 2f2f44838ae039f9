"""Values of the outcome that may be codes for a missing one: by their distance, label or behaviour."""

import re
from collections.abc import Iterator, Mapping

import numpy as np

from samon_core.arrays import Bools, Floats
from samon_core.data.reading.names import unaccented
from samon_core.data.trial import Trial
from samon_core.notices import Notice, Private, kind_of
from samon_core.text import counted, listing, plain_number

_NINES = (97, 98, 99, 997, 998, 999, 9998, 9999, 99999, 999999, 99.9, 999.9)
_CUSTOMARY = [
    -7,
    -8,
    -9,
    *(sign * code for sign in (1, -1) for code in (77, 88, 666, 777, 888, 8888, *_NINES)),
]
_NOT_A_SCORE = re.compile(
    r"missing|\blost\b|withdr|refus|declin|drop.?out|discontin|unknown|\bn/?a\b|deceased|\bdied\b|skipped"
    r"|not (done|asked|appl|avail|assess|answer|record|collect|known|measur)|no (answer|response|data)"
    r"|fehlend|manquant|perdu|perdid|mancante|ontbre|saknas|keine angabe"
)
_MOST_CODES = 8
_FEWEST_CELLS = 3
_LONG_SCALE = 8  # values; a rating of change from −3 to 3 has fewer
# Codes lie beyond a gap this many times as wide as any among the scores. Titres, which double, do not.
_WIDE_GAP = 3


def suspect_codes(trial: Trial) -> tuple[float, ...]:
    """The values that the trial's warnings say may be codes."""
    warnings = [each for each in trial.warnings if isinstance(each, Notice)]
    return tuple(
        float(str(warning.fields["value"]))
        for warning in warnings
        if kind_of(warning) == "suspect-code" and "value" in warning.fields
    )


def code_warnings(trial: Trial, labels: Mapping[float, str]) -> Iterator[Notice]:
    """A warning for each such value. `labels` are the outcome's value labels."""
    for code, sign in sorted(_signs(np.vstack([arm.values for arm in trial.arms]), labels).items()):
        cells = [
            (arm.subjects[row], trial.visits[visit])
            for arm in trial.arms
            for row, visit in np.argwhere(arm.values == code).tolist()
        ]
        places = [f"{subject} ({visit})" for subject, visit in cells]
        yield Notice(
            "suspect-code",
            "{code} {sign} and may be a code for a missing one, but was read as a score {times}: {places}. "
            "If it is a code, declare it with {--missing}.",
            code=plain_number(code),
            value=repr(code),
            sign=sign,
            times=counted(len(places), "time"),
            places=Private(listing(places, 6), tuple(subject for subject, _ in cells)),
        )


def _signs(values: Floats, labels: Mapping[float, str]) -> dict[float, str]:
    """Each suspect, with what speaks against it."""
    seen = np.unique(values[~np.isnan(values)])
    signs = {
        code: f"is a value labelled {label!r}"
        for code, label in labels.items()
        if code in seen and _NOT_A_SCORE.search(unaccented(label).casefold())
    }
    # Codes at one end hide those at the other until they are out of the way.
    for find in (_customary, _far_below, _far_above, _far_below, _customary):
        for code in find(seen[~np.isin(seen, list(signs))], values):
            signs[code] = "is far from the other values"
    scores = seen[~np.isin(seen, list(signs))]
    few_are_labelled = np.isin(scores, list(labels)).sum() < len(scores) / 2
    for code in {*scores[:1].tolist(), *scores[-1:].tolist()} if len(scores) > 2 else ():
        is_odd = (code < 0 <= scores[1]) or (few_are_labelled and code in labels) or _is_apart(code, scores)
        # A trial with no blank at all has its drop-out written in some other way.
        if (is_odd or not np.isnan(values).any()) and code == round(code) and _marks_leaving(values == code):
            signs[code] = "is a value that subjects take after the baseline and then keep,"
    if _is_the_only_negative(scores, values):
        signs.setdefault(float(scores[0]), "is the only negative value")
    return signs


def _is_the_only_negative(scores: Floats, values: Floats) -> bool:
    """Whether a long scale that starts at 0 has one whole number below that, seldom as a baseline."""
    if len(scores) < _LONG_SCALE or not scores[0] < 0 <= scores[1] or not _are_whole(scores[:1]):
        return False
    cells = values == scores[0]
    return bool(cells[:, 0].sum() <= cells.sum() / 10)


def _customary(seen: Floats, _: Floats) -> list[float]:
    is_code = np.isin(seen, _CUSTOMARY)
    if len(rest := seen[~is_code]) < 2:
        return []
    margin = (rest[-1] - rest[0]) / 4
    lowest = max(rest[0] - margin, 0) if rest[0] >= 0 else rest[0] - margin
    return list(seen[is_code & ((seen < lowest) | (seen > rest[-1] + margin))].tolist())


def _far_below(seen: Floats, values: Floats) -> list[float]:
    negative, rest = seen[seen < 0], seen[seen >= 0]
    if 0 < len(negative) <= _MOST_CODES and len(rest) > 2 * len(negative) and _are_whole(negative):
        step = max(float(np.median(np.diff(rest))), 1)
        if rest[0] - negative[-1] > _WIDE_GAP * step:
            return list(negative.tolist())
    low = [0.0 - code for code in _far_above(-seen[::-1], -values)]
    # Several small numbers are the scores of those who recovered.
    return [] if len(low) > 2 and min(low) >= 0 else low


def _far_above(seen: Floats, values: Floats) -> list[float]:
    """A few whole numbers beyond a wide gap, which recur or are written as codes are."""
    for count in range(min(_MOST_CODES, len(seen) - 2), 0, -1):
        rest, far = seen[:-count], seen[-count:]
        gap, cells = far[0] - rest[-1], np.isin(values, far)
        is_far = gap > _WIDE_GAP * np.diff(rest).max() and gap > (rest[-1] - rest[0]) / 4
        # A long tail holds values that each occur once, and at the baseline as much as later.
        recurs = cells.sum() >= max(_FEWEST_CELLS, 2 * count) and cells[:, 0].mean() < cells[:, -1].mean() / 2
        is_written_so = np.isin(far, _CUSTOMARY).any() and far[-1] - far[0] < 10 < abs(far[0])
        is_written_so &= cells[:, 0].mean() < 0.25
        if is_far and _are_whole(far) and cells.mean() < 0.6 and (recurs or is_written_so):
            return list(far.tolist())
    return []


def _is_apart(code: float, scores: Floats) -> bool:
    """Whether an end value lies past a gap in a scale that has no other."""
    steps = np.diff(scores) if code == scores[-1] else np.diff(scores)[::-1]
    return bool(steps[-1] >= 2 * steps[:-1].max())


def _marks_leaving(cells: Bools) -> bool:
    """Whether a value is never a baseline, and is nearly always followed by itself."""
    before_the_end = cells[:, :-1]
    if cells[:, 0].any() or before_the_end.sum() < _FEWEST_CELLS:
        return False
    return bool(cells[:, 1:][before_the_end].mean() >= 0.7)


def _are_whole(values: Floats) -> bool:
    return bool((values == np.round(values)).all())
