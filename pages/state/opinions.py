"""The opinions that the user keeps, and the one that the Plausibility page is working on."""

from itertools import count

import numpy as np

from pages.state import carry_over
from pages.state.workspace import workspace
from samon_core.analyses.tilting.judgement.opinions import GapRange, Judgement, Opinion
from samon_core.analyses.tilting.results import Analysis
from samon_core.output.numbers import round_levels
from samon_core.output.sentences import wording
from samon_core.text import listing

_DRAFT = "Starting values"


def slider_scale(analysis: Analysis) -> tuple[float, float, float]:
    """The ends and the step for a slider of non-completer gaps: all that any arm can reach."""
    reaches = [analysis.gap_curve(label).reach for label in analysis.arms]
    spread = float(np.ptp(analysis.trial.distinct_values))
    levels = round_levels(min(np.min(reaches), -spread / 20), max(np.max(reaches), spread / 20), 10)
    return float(levels[0]), float(levels[-1]), float(f"{(levels[1] - levels[0]) / 10:.3g}")


def current(analysis: Analysis) -> Opinion:
    """The opinion in use. Until there is one, starting values around α = 0 stand in, on Plausibility."""
    if analysis.opinion:
        return analysis.opinion
    step, ranges = slider_scale(analysis)[2], {}
    for label, arm in analysis.arms.items():
        gaps = np.zeros(1) if arm.noncompleter_gap is None else arm.noncompleter_gap
        benchmark = gaps[analysis.index_of(0) % len(gaps)]
        ends = (benchmark + 0.4 * (gaps[[0, -1]] - benchmark)).clip(gaps.min(), gaps.max())
        rounded = np.round(np.sort(ends) / step) * step
        is_inside = gaps.min() <= rounded[0] and rounded[1] <= gaps.max()
        ranges[label] = GapRange(*(rounded if is_inside else np.sort(ends)).tolist())
    return Opinion(_DRAFT, ranges)


def _kept() -> tuple[Opinion, ...]:
    return workspace().form["opinions"]


def _free_name(stem: str = "Opinion") -> str:
    names = (f"{stem} {number}" for number in count(1))
    return next(name for name in names if all(name != opinion.name for opinion in _kept()))


def add(like: Opinion) -> None:
    """Keep a new opinion that starts from another's ranges, and work on it."""
    opinion = Opinion(_free_name(), dict(like.ranges))
    workspace().form.update(opinions=(*_kept(), opinion), opinion=opinion.name)


def _change(old: Opinion, name: str, ranges: dict[str, Judgement], note: str) -> None:
    """Put a changed opinion in the old one's place. The starting values become a kept opinion."""
    names = [opinion.name for opinion in _kept()]
    if old.name not in names:
        workspace().form["unanswered"] |= set(old.ranges)
    if name == _DRAFT and old.name not in names:
        name = _free_name()
    elif name != old.name and name in names:
        name = _free_name(name)
    new, place = Opinion(name, ranges, note), names.index(old.name) if old.name in names else len(names)
    workspace().form.update(opinions=(*_kept()[:place], new, *_kept()[place + 1 :]), opinion=new.name)


def _latest(shown: Opinion) -> Opinion:
    """The opinion in use as it is now: another widget may have changed it since it was shown."""
    return next((opinion for opinion in _kept() if opinion.name == workspace().form["opinion"]), shown)


def judge(shown: Opinion, label: str, judgement: Judgement) -> None:
    """Set one arm's range, as judged for the visit that is being analysed."""
    opinion = _latest(shown)
    _change(opinion, opinion.name, dict(opinion.ranges) | {label: judgement}, opinion.own_words)
    work = workspace()
    work.form["unanswered"] -= {(label, judgement)}
    visit = work.form["target"] or work.trial.visits[-1]
    work.form["judged_at"] = work.form["judged_at"] | {(label, judgement): visit}


def accept(shown: Opinion) -> None:
    """Take every range, as it stands, for a judgement."""
    for label, judgement in _latest(shown).ranges:
        judge(shown, label, judgement)


def unanswered(analysis: Analysis, opinion: Opinion) -> list[str]:
    """The arms with leavers whose range is still the one that the page started with."""
    is_draft, starting = opinion not in analysis.opinions, workspace().form["unanswered"]
    return [
        label
        for label, judgement in opinion.ranges
        if analysis.arms[label].noncompleter_gap is not None and (is_draft or (label, judgement) in starting)
    ]


def unfinished_notes(analysis: Analysis) -> list[str]:
    return [
        f"“{opinion.name}” is unfinished: it still has the starting values for {listing(arms)}."
        for opinion in analysis.opinions
        if (arms := unanswered(analysis, opinion))
    ]


def with_caveats(analysis: Analysis) -> tuple[Opinion, ...]:
    """The opinions for a file or a report: each says which ranges are unfinished, or for another visit."""
    judged_at, now = workspace().form["judged_at"], analysis.plan.visits[-1]

    def marked(opinion: Opinion) -> Opinion:
        visits = {label: judged_at.get((label, judgement), now) for label, judgement in opinion.ranges}
        return Opinion(
            opinion.name,
            dict(opinion.ranges),
            opinion.own_words,
            unfinished=unanswered(analysis, opinion),
            given_for={label: visit for label, visit in visits.items() if visit != now},
        )

    return tuple(map(marked, analysis.opinions))


def take_caveats_back(saved_visit: str) -> None:
    """Move the caveats of opinions just opened into the form, where they follow a range as it is copied."""
    form = workspace().form
    for opinion in _kept():
        for label, judgement in opinion.ranges:
            form["judged_at"][label, judgement] = dict(opinion.given_for).get(label, saved_visit)
            if label in opinion.unfinished:
                form["unanswered"] |= {(label, judgement)}
    form["opinions"] = tuple(Opinion(each.name, dict(each.ranges), each.own_words) for each in _kept())


def other_visit_notes(analysis: Analysis) -> list[str]:
    """Warnings of ranges in points that were given for another visit. Odds of leaving hold for any."""
    judged_at, now, notes = workspace().form["judged_at"], analysis.plan.visits[-1], []
    for opinion in analysis.opinions:
        visits = {judged_at.get(pair, now) for pair in opinion.ranges if isinstance(pair[1], GapRange)}
        if others := [wording.visit_name(visit) for visit in sorted(visits - {now})]:
            notes.append(
                f"“{opinion.name}” was given for {listing(others)}, and is now applied to "
                f"{wording.visit_name(now)}. Check on Plausibility that it still holds."
            )
    return notes


def describe(shown: Opinion, *, name: str | None = None, note: str | None = None) -> None:
    """Rename the opinion, or change its reasons."""
    opinion = _latest(shown)
    new_name = (name or "").strip() or opinion.name
    _change(opinion, new_name, dict(opinion.ranges), opinion.own_words if note is None else note)


def remove(opinion: Opinion) -> None:
    deleted = [(place, each) for place, each in enumerate(_kept()) if each.name == opinion.name]
    workspace().deleted_opinions += tuple(deleted)
    others = tuple(other for other in _kept() if other.name != opinion.name)
    workspace().form.update(opinions=others, opinion=others[0].name if others else None)


def last_deleted() -> Opinion | None:
    deleted = workspace().deleted_opinions
    return deleted[-1][1] if deleted else None


def undo_removal() -> None:
    """Put the opinion that was deleted last back in its place, and work on it."""
    work = workspace()
    if not work.deleted_opinions:
        return
    (place, opinion), work.deleted_opinions = work.deleted_opinions[-1], work.deleted_opinions[:-1]
    if any(other.name == opinion.name for other in _kept()):
        opinion = Opinion(_free_name(opinion.name), dict(opinion.ranges), opinion.own_words)
    work.form.update(opinions=(*_kept()[:place], opinion, *_kept()[place:]), opinion=opinion.name)
    carry_over.fit_to(work.trial, work.form)
