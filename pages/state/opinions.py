"""The opinions that the user keeps, and the one that the Plausibility page is working on."""

from collections.abc import Iterable
from itertools import count
from typing import Any

from pages.state import carry_over
from pages.state.workspace import workspace
from samon_core.analyses.tilting.judgement.opinions import GapRange, Judgement, Opinion
from samon_core.analyses.tilting.results import Analysis
from samon_core.output.sentences import wording
from samon_core.text import listing

# What the form knows of a range, by (opinion's name, arm): see `form.new_form`.
_BY_RANGE = ("judged_at", "verdict_seen", "half_typed")
Ends = tuple[float | None, float | None]


def arms_to_judge(analysis: Analysis) -> list[str]:
    return [label for label, arm in analysis.arms.items() if arm.noncompleter_gap is not None]


def _kept() -> tuple[Opinion, ...]:
    return workspace().form["opinions"]


def _free_name(stem: str = "Opinion") -> str:
    taken = {opinion.name for opinion in _kept()}
    return next(name for number in count(1) if (name := f"{stem} {number}") not in taken)


def _empty(analysis: Analysis) -> Opinion:
    """Every arm needs a range, so each has the point at α = 0, which widens no grid."""
    points = {label: (analysis.gap_curve(label).benchmark,) * 2 for label in analysis.arms}
    return Opinion(_free_name(), points, unfinished=arms_to_judge(analysis))


def current(analysis: Analysis) -> Opinion:
    """The opinion in use. Until there is one, an empty one stands in, and is kept once it is changed."""
    return analysis.opinion or _empty(analysis)


def _but(opinion: Opinion, **changes: Any) -> Opinion:
    parts: dict[str, Any] = {
        "name": opinion.name,
        "ranges": dict(opinion.ranges),
        "note": opinion.own_words,
        "unfinished": opinion.unfinished,
        "revised": opinion.revised,
    }
    return Opinion(**parts | changes)


def _record(kind: str, name: str, label: str, value: Any) -> None:
    """None forgets it. The dict is replaced, since copies of the form share it."""
    records = workspace().form[kind] | {(name, label): value}
    workspace().form[kind] = {key: each for key, each in records.items() if each is not None}


def _take_records(opinion: Opinion) -> dict[tuple[str, str], Any]:
    """Remove and return them, so that another opinion of this name starts without."""
    keys = [(kind, label) for kind in _BY_RANGE for label, _ in opinion.ranges]
    taken = {(kind, label): workspace().form[kind].get((opinion.name, label)) for kind, label in keys}
    _give_records(opinion, dict.fromkeys(keys))
    return taken


def _give_records(opinion: Opinion, records: dict[tuple[str, str], Any]) -> None:
    for (kind, label), value in records.items():
        _record(kind, opinion.name, label, value)


def _put(new: Opinion, in_place_of: str) -> None:
    """Keep an opinion, last if it takes no other's place, and work on it."""
    names = [opinion.name for opinion in _kept()]
    if in_place_of not in names:
        _take_records(_but(new, name=in_place_of))
    place = names.index(in_place_of) if in_place_of in names else len(names)
    workspace().form.update(opinions=(*_kept()[:place], new, *_kept()[place + 1 :]), opinion=new.name)


def add(analysis: Analysis) -> None:
    """Keep a new, empty opinion, and work on it."""
    opinion = _empty(analysis)
    _put(opinion, opinion.name)


def _latest(shown: Opinion) -> Opinion:
    """The opinion in use as it is now: another widget may have changed it since it was shown."""
    return next((opinion for opinion in _kept() if opinion.name == workspace().form["opinion"]), shown)


def judge(shown: Opinion, label: str, judgement: Judgement) -> None:
    """Set one arm's range, as judged for the visit that is being analysed."""
    opinion, work = _latest(shown), workspace()
    ranges = dict(opinion.ranges)
    is_revised = (opinion.name, label) in work.form["verdict_seen"] and judgement != ranges[label]
    changed = _but(
        opinion,
        ranges=ranges | {label: judgement},
        unfinished=set(opinion.unfinished) - {label},
        revised=opinion.revised or is_revised,
    )
    _put(changed, opinion.name)
    _record("judged_at", opinion.name, label, work.form["target"] or work.trial.visits[-1])
    _record("half_typed", opinion.name, label, None)


def type_ends(shown: Opinion, label: str, low: float | None, high: float | None) -> None:
    """Take the ends of a range of gaps. Until they make a range, the arm counts as unanswered."""
    if low is not None and high is not None and low <= high:
        judge(shown, label, GapRange(low, high))
        return
    opinion = _latest(shown)
    _put(_but(opinion, unfinished={*opinion.unfinished, label}), opinion.name)
    _record("half_typed", opinion.name, label, (low, high))


def half_typed(opinion: Opinion, label: str) -> Ends:
    return workspace().form["half_typed"].get((opinion.name, label), (None, None))


def accept(shown: Opinion, labels: Iterable[str]) -> None:
    """Take these arms' ranges, as they stand, for judgements about the visit that is being analysed."""
    for label in labels:
        judge(shown, label, dict(_latest(shown).ranges)[label])


def unanswered(analysis: Analysis, opinion: Opinion, active: str | None = None) -> list[str]:
    """The arms with leavers that have no range yet: of those that one comparison needs, or of them all."""
    needed = (analysis.control, active) if active else analysis.arms
    return [label for label in arms_to_judge(analysis) if label in needed and label in opinion.unfinished]


def note_verdicts_seen(analysis: Analysis, shown: Iterable[Opinion], active: str | None = None) -> None:
    """For one comparison, or for all. From now on, a change to a range that they rest on is recorded."""
    for opinion in shown:
        for each in [active] if active else list(analysis.contrasts) or [analysis.control]:
            if not unanswered(analysis, opinion, each):
                for label in (analysis.control, each):
                    _record("verdict_seen", opinion.name, label, True)


def unfinished_notes(analysis: Analysis) -> list[str]:
    return [
        f"“{opinion.name}” is unfinished: it has no answer yet for {listing([*map(wording.arm_name, arms)])}."
        for opinion in analysis.opinions
        if (arms := unanswered(analysis, opinion))
    ]


def _other_visits(analysis: Analysis, opinion: Opinion) -> dict[str, str]:
    """By arm, for the ranges that were given for another visit than the one analysed."""
    judged_at, now = workspace().form["judged_at"], analysis.plan.visits[-1]
    visits = {label: judged_at.get((opinion.name, label), now) for label, _ in opinion.ranges}
    return {label: visit for label, visit in visits.items() if visit != now and opinion.covers(label)}


def with_caveats(analysis: Analysis) -> tuple[Opinion, ...]:
    """The opinions for a file or a report: each says which of its ranges were given for another visit."""
    return tuple(
        _but(each, unfinished=unanswered(analysis, each), given_for=_other_visits(analysis, each))
        for each in analysis.opinions
    )


def take_caveats_back(analysis: Analysis) -> None:
    """Move the visits of opinions just opened into the form. Their verdicts count as having been seen."""
    for opinion in _kept():
        for label, _ in opinion.ranges:
            visit = dict(opinion.given_for).get(label, analysis.plan.visits[-1])
            _record("judged_at", opinion.name, label, visit)
    note_verdicts_seen(analysis, _kept())
    workspace().form["opinions"] = tuple(map(_but, _kept()))


def in_points_for_other_visits(analysis: Analysis, opinion: Opinion) -> dict[str, str]:
    """By arm, the other visit that its range in points was given for. Odds of leaving hold for any."""
    ranges, visits = dict(opinion.ranges), _other_visits(analysis, opinion)
    return {label: visit for label, visit in visits.items() if isinstance(ranges[label], GapRange)}


def other_visit_notes(analysis: Analysis) -> list[str]:
    notes = []
    for opinion in analysis.opinions:
        if others := sorted(set(in_points_for_other_visits(analysis, opinion).values())):
            notes.append(
                f"“{opinion.name}” was given for {listing([*map(wording.visit_name, others)])}, and is now "
                f"applied to {wording.visit_name(analysis.plan.visits[-1])}. Check on Plausibility that it "
                "still holds."
            )
    return notes


def _unique(name: str) -> str:
    return _free_name(name) if any(name == opinion.name for opinion in _kept()) else name


def describe(shown: Opinion, *, name: str | None = None, note: str | None = None) -> None:
    """Rename the opinion, or change its reasons."""
    opinion = _latest(shown)
    wanted, records = (name or "").strip() or opinion.name, _take_records(opinion)
    new = _but(
        opinion,
        name=wanted if wanted == opinion.name else _unique(wanted),
        note=opinion.own_words if note is None else note,
    )
    _put(new, opinion.name)
    _give_records(new, records)


def remove(opinion: Opinion) -> None:
    work, others = workspace(), tuple(other for other in _kept() if other.name != opinion.name)
    for place, each in enumerate(_kept()):
        if each.name == opinion.name:
            work.deleted_opinions += ((place, each, _take_records(each)),)
    work.form.update(opinions=others, opinion=others[0].name if others else None)


def last_deleted() -> Opinion | None:
    deleted = workspace().deleted_opinions
    return deleted[-1][1] if deleted else None


def undo_removal() -> None:
    """Put the opinion that was deleted last back in its place, and work on it."""
    work = workspace()
    if not work.deleted_opinions:
        return
    (place, opinion, records), work.deleted_opinions = work.deleted_opinions[-1], work.deleted_opinions[:-1]
    opinion = _but(opinion, name=_unique(opinion.name))
    work.form.update(opinions=(*_kept()[:place], opinion, *_kept()[place:]), opinion=opinion.name)
    _give_records(opinion, records)
    carry_over.fit_to(work.trial, work.form)
