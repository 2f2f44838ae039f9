"""What becomes of opinions, exclusions, weights and the chosen visit when the same files are mapped anew."""

from pages.state.form import Form
from samon_core.analyses.exclusions import Exclusion
from samon_core.analyses.tilting.judgement.opinions import Opinion
from samon_core.analyses.tilting.planning.reason_weights import meaning_of
from samon_core.data.reasons import reasons_for_leaving
from samon_core.data.trial import Trial
from samon_core.output.sentences.wording import visit_name
from samon_core.text import listing, plain_number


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
    fit_weights_to(trial, form)


def fit_weights_to(trial: Trial, form: Form) -> None:
    """The same for the reasons' weights. Those in use are spelt as the trial spells them."""
    used, unused = {}, {}
    for name, weight in (form["unused_reason_weights"] | dict(form["reason_weights"])).items():
        if meaning := meaning_of(name, trial):
            arm, reason = meaning
            used[reason if arm is None else f"{arm}:{reason}"] = weight
        else:
            unused[name] = weight
    form.update(reason_weights=used, unused_reason_weights=unused)


def _name(each: Opinion | Exclusion) -> str:
    if isinstance(each, Opinion):
        return f"the opinion “{each.name}”"
    return f"the exclusion of {each.subject} ({each.arm})"


def _weight_notes(trial: Trial, form: Form) -> list[str]:
    found = []
    if unused := [
        f"{plain_number(w)} for {name}" for name, w in form["unused_reason_weights"].items() if w != 1
    ]:
        found.append(f"Weights not in use, because the arms or the reasons have changed: {listing(unused)}.")
    if form["target"] in trial.visits[1:-1]:
        so_far = reasons_for_leaving(trial, trial.visits.index(form["target"]))
        weighted = [meaning_of(name, trial) for name, weight in form["reason_weights"].items() if weight != 1]
        if later := dict.fromkeys(f"“{each[1]}”" for each in weighted if each and each[1] not in so_far):
            found.append(
                f"Nobody left before {visit_name(form['target'])} for {listing(list(later))}, so the weight "
                "is kept but changes nothing at that visit."
            )
    return found


def notes(trial: Trial, form: Form) -> list[str]:
    names = [_name(each) for each in (*form["unused_opinions"], *form["unused_exclusions"])]
    unused = [f"Not in use, because the arms or patients have changed: {listing(names)}."] if names else []
    return unused + _weight_notes(trial, form)
