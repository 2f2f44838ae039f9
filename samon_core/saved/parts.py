"""The kinds of analysis that a saved file can hold. Each writes and reads a folder of its own."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from samon_core.analyses.tilting.results import Analysis
from samon_core.data.trial import Trial
from samon_core.saved import tilting
from samon_core.saved.archive import Folder, Members


@dataclass(frozen=True)
class Part:
    result: type  # which has the `trial`
    members: Callable[[Any], Members]
    restored: Callable[[Folder, Trial], Any]


# By the folder's name.
PARTS = {"tilting": Part(Analysis, tilting.members, tilting.restored)}
