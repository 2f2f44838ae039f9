"""One analysis's share of a report and of a workbook."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from samon_core.data.trial import Trial
from samon_core.options.declared import Declared
from samon_core.output.document.blocks import Block
from samon_core.output.tables.table import ResultTable

Lists = dict[str, list[tuple[str, Any]]]  # names beside their values, under headings


@dataclass(frozen=True)
class Chapter:
    """Unless subjects may be shown, no word in it names one."""

    trial: Trial
    blocks: Callable[[], Iterable[Block]]
    sheets: Callable[[], dict[str, ResultTable]]  # by a name that holds no label of the user's
    lists: Callable[[], Lists]  # for the workbook's first sheet
    commands: Sequence[list[str]]  # that give its numbers again
    references: Sequence[str]
    has_exclusions: bool
    seed: int | None = None
    placeholders: Sequence[str] = ()  # a sentence for what else the commands withhold
    cites_by_number: bool = False  # so its references must come first


def setting_rows(settings: Declared, said_elsewhere: Iterable[str] = ()) -> list[tuple[str, Any]]:
    return [
        (name, _written(getattr(settings, name))) for name in settings.declared if name not in said_elsewhere
    ]


def _written(value: Any) -> Any:
    if isinstance(value, tuple):
        return ", ".join(f"({_written(v)})" if isinstance(v, tuple) else str(v) for v in value) or "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "default" if value is None else value
