"""A .samon file as the trial and the analyses that it holds."""

from dataclasses import dataclass
from typing import Any

from samon_core.analyses.tilting.results import Analysis
from samon_core.data.formats.table import Source
from samon_core.data.trial import Trial
from samon_core.errors import InputError
from samon_core.saved import format_1
from samon_core.saved.archive import COVER, Folder, opened
from samon_core.saved.parts import PARTS, TILTING
from samon_core.saved.trial import trial_from
from samon_core.text import listing


@dataclass(frozen=True)
class Saved:
    parts: dict[str, Any]  # each analysis's result, by its folder's name
    results: dict[str, Any]  # the JSON of each, as it was when saved
    software: dict[str, str]
    file_format: int
    title: str = ""  # for reports, as is the author
    author: str = ""

    @property
    def trial(self) -> Trial:
        return next(iter(self.parts.values())).trial

    @property
    def analysis(self) -> Analysis:
        return self.part(TILTING)

    def part(self, name: str) -> Any:
        if name not in self.parts:
            commands = listing([f"samon {PARTS[held].command}" for held in self.parts])
            raise InputError(
                f"That file holds no result of {PARTS[name].command}, only that of {commands}. Open it with "
                "that command, or in the app."
            )
        return self.parts[name]


def _cover(root: Folder) -> list[str]:
    texts = [root.json(COVER)[name] for name in ("title", "author")] if COVER in root else ["", ""]
    if not all(isinstance(text, str) for text in texts):
        raise ValueError("its title or author is not text")
    return texts


def from_source(source: Source) -> Saved:
    with opened(source) as archive:
        if archive.manifest["format"] == 1:
            format_1.migrate(archive)
        root, names = Folder(archive), archive.manifest["parts"]
        if not (unknown := [name for name in names if name not in PARTS]):
            trial = trial_from(root)
            parts = {name: PARTS[name].restored(root / name, trial) for name in names}
            results = {name: (root / name).json("results.json") for name in names}
            if not parts:
                raise ValueError("it holds no analysis")
            software, file_format = dict(archive.manifest["software"]), archive.manifest["format"]
            return Saved(parts, results, software, file_format, *_cover(root))
    raise InputError(
        f"{source.name} was saved by a newer SAMON, and holds an analysis that this one does not know: "
        f"{listing(unknown)}. Update SAMON to open it."
    )
