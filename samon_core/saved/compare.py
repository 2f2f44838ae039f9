"""Whether two runs of one analysis gave the same numbers."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from samon_core.notices import Notice
from samon_core.saved.archive import Folder

# Processors round differently, and a bandwidth at a flat minimum passes that on.
ROUNDING = 1e-6
_COMPARED = ("alpha", "arms", "contrasts", "simulation", "comparators", "methods", "delta")
NOT_AS_SAVED = "not-as-saved"  # a kind of warning


def _holds_names(items: list[Any]) -> bool:
    return bool(items) and (
        _holds_names(items[0]) if isinstance(items[0], list) else isinstance(items[0], dict)
    )


def _numbers(document: Any, path: str) -> Iterator[tuple[str, np.ndarray]]:
    if isinstance(document, dict):
        for name, part in document.items():
            if name != "warnings":
                yield from _numbers(part, f"{path} {name}")
    elif isinstance(document, list) and _holds_names(document):
        # Quantiles: each is a day or a score, and its name says which.
        pairs = [pair for each in document for pair in _numbers(each, path)]
        for name in dict.fromkeys(name for name, _ in pairs):
            yield name, np.concatenate([np.ravel(values) for own, values in pairs if own == name])
    elif not isinstance(document, str):
        yield path, np.array(document, float)


def differences(saved: dict[str, Any], fresh: dict[str, Any], tolerance: float = ROUNDING) -> list[str]:
    """A sentence for each saved quantity that has moved by more than this share of its size."""
    before, after = (
        dict(pair for part in _COMPARED for pair in _numbers(results.get(part), part) if part in saved)
        for results in (saved, fresh)
    )
    found = []
    for name, old in before.items():
        new = after.get(name)
        if new is None or new.shape != old.shape or (np.isnan(new) != np.isnan(old)).any():
            found.append(f"{name}: computed in only one of the two.")
        elif (moved := np.nan_to_num(np.abs(new - old)).max()) > tolerance * np.nan_to_num(np.abs(old)).max():
            found.append(f"{name}: differs by up to {moved:.3g}.")
    return found


def not_as_saved(folder: Folder, restored: dict[str, Any]) -> list[Notice]:
    """A warning, if the JSON of a part as it was restored is not that which was saved with it."""
    if not (changed := differences(folder.json("results.json"), restored)):
        return []
    template = "These results are not those saved by samon-core {version}. {changes}"
    version = str(folder.manifest["software"]["samon-core"])
    return [Notice(NOT_AS_SAVED, template, version=version, changes=" ".join(changed))]
