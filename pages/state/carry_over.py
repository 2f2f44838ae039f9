"""What becomes of opinions, exclusions and the chosen visit when the same files are mapped anew."""

from pages.state.form import Form
from samon_core.analyses.tilting.judgement.opinions import Opinion
from samon_core.analyses.tilting.planning.exclusions import Exclusion
from samon_core.data.trial import Trial
from samon_core.text import listing


def _fits(each: Opinion | Exclusion, trial: Trial) -> bool:
    if isinstance(each, Opinion):
        return set(dict(each.ranges)) == set(trial.labels)
    return any(each.arm in (None, arm.label) and each.subject in arm.subjects for arm in trial.arms)


def fit_to(trial: Trial, form: Form) -> None:
    """Set aside what does not fit the trial, and bring back what was set aside and fits again."""
    for name in ("opinions", "exclusions"):
        held = {_name(each): each for each in (*form[f"unused_{name}"], *form[name])}.values()
        form[name] = tuple(each for each in held if _fits(each, trial))
        form[f"unused_{name}"] = tuple(each for each in held if not _fits(each, trial))
    if all(opinion.name != form["opinion"] for opinion in form["opinions"]):
        form["opinion"] = form["opinions"][0].name if form["opinions"] else None
    if form["target"] not in trial.visits[1:]:
        form["target"] = None


def _name(each: Opinion | Exclusion) -> str:
    if isinstance(each, Opinion):
        return f"the opinion “{each.name}”"
    return f"the exclusion of {each.subject} ({each.arm})"


def notes(form: Form) -> list[str]:
    names = [_name(each) for each in (*form["unused_opinions"], *form["unused_exclusions"])]
    return [f"Not in use, because the arms or patients have changed: {listing(names)}."] if names else []
