"""The trial in a saved file, which every analysis in it shares."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np

from samon_core.data import account
from samon_core.data.arm import Arm, Column
from samon_core.data.reading.read import check_limits
from samon_core.data.roles import DIED, SURVIVAL
from samon_core.data.trial import Outcome, Trial
from samon_core.saved.archive import Folder, Members
from samon_core.saved.notices import notice_document, notice_from


def trial_members(trial: Trial) -> Members:
    members: Members = {"trial.json": _document(trial)}
    for index, arm in enumerate(trial.arms):
        members[f"arm{index}/outcomes.npy"] = arm.values
        members |= {f"arm{index}/column{at}.npy": column.values for at, column in enumerate(arm.columns)}
    return members


def _document(trial: Trial) -> dict[str, Any]:
    """All but the arrays."""
    rows = None
    if trial.account:
        steps = [vars(step) | {"reason": notice_document(step.reason)} for step in trial.account.exclusions]
        rows = vars(trial.account) | {"exclusions": steps}
    return {
        "name": trial.name,
        "visits": trial.visits,
        "control": trial.control,
        "outcome": asdict(trial.outcome),
        "arms": [
            {
                "label": arm.label,
                "subjects": arm.subjects,
                "columns": [{"role": c.role, "name": c.name, "levels": c.levels} for c in arm.columns],
            }
            for arm in trial.arms
        ],
        "sources": [{"name": name, "sha256": digest} for name, digest in trial.sources],
        "mapping": dict(trial.options),
        "account": rows,
        "notes": list(map(notice_document, trial.notes)),
        "warnings": list(map(notice_document, trial.warnings)),
        "sorting_warning": trial.sorting_warning,
    } | ({} if trial.duration is None else {"duration": trial.duration})


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


def _texts(items: Any) -> tuple[str, ...]:
    if not isinstance(items, list) or not all(isinstance(item, str) for item in items):
        raise ValueError("text was expected")
    return tuple(items)


def _column(document: dict[str, Any], values: np.ndarray, shape: tuple[int, ...]) -> Column:
    (role, name), levels = _texts([document["role"], document["name"]]), _texts(document["levels"])
    known = values[~np.isnan(values)]
    if values.shape not in (shape, shape[:1]) or (levels and not np.isin(known, range(len(levels))).all()):
        raise ValueError(f"the column {name} does not fit its arm")
    return Column(role, name, values, levels)


def _arm(folder: Folder, document: dict[str, Any], visits: int) -> Arm:
    subjects = _texts(document["subjects"])
    values = folder.array("outcomes.npy", len(subjects), visits, finite=False)
    if visits < 2 or np.isnan(values[:, 0]).any():
        raise ValueError("a baseline or a follow-up is missing")
    columns = tuple(
        _column(each, folder.any_array(f"column{at}.npy"), values.shape)
        for at, each in enumerate(document["columns"])
    )
    return Arm(_texts([document["label"]])[0], subjects, values, columns)


def _account(document: dict[str, Any]) -> account.Account:
    steps = (
        account.Exclusion(**step | {"reason": notice_from(step["reason"])}) for step in document["exclusions"]
    )
    return replace(account.Account(**document), exclusions=tuple(steps))


def _duration(duration: Any, arms: tuple[Arm, ...]) -> float | None:
    if duration is None:
        return None
    for arm in arms:
        own = {c.role: c.values for c in arm.columns if c.values.ndim == 1 and np.isfinite(c.values).all()}
        if not (SURVIVAL in own and DIED in own and np.isin(own[DIED], (0, 1)).all()):
            raise ValueError("an arm lacks its survival times")
    if not 0 < duration < np.inf:
        raise ValueError("the study's length is not a positive number")
    return float(duration)


def trial_from(root: Folder) -> Trial:
    document = root.json("trial.json")
    outcome, visits = document["outcome"], _texts(document["visits"])
    arms = tuple(_arm(root / f"arm{index}", arm, len(visits)) for index, arm in enumerate(document["arms"]))
    name, control, outcome_name = _texts([document["name"], document["control"], outcome["name"]])
    labels = [arm.label for arm in arms]
    if (
        control not in labels
        or len(set(labels)) < len(labels)
        or outcome["better"] not in (None, "higher", "lower")
    ):
        raise ValueError("the arms or the outcome are described wrongly")
    trial = Trial(
        arms=arms,
        visits=visits,
        control=control,
        outcome=Outcome(outcome_name, _frozen(outcome["limits"]), outcome["better"]),
        name=name,
        notes=tuple(map(notice_from, document["notes"])),
        warnings=tuple(map(notice_from, document["warnings"])),
        sorting_warning=document["sorting_warning"],
        account=document["account"] and _account(document["account"]),
        sources=tuple((source["name"], source["sha256"]) for source in document["sources"]),
        options=tuple((option, _frozen(value)) for option, value in document["mapping"].items()),
        duration=_duration(document.get("duration"), arms),
    )
    check_limits(trial)
    return trial
