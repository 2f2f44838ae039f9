"""A file of format 1, made to look like one of the present format."""

import re

from samon_core.saved.archive import MANIFEST, Archive
from samon_core.saved.format_1_notices import notice_from_sentence
from samon_core.saved.notices import notice_document

_SHARED = re.compile(rf"{MANIFEST}|trial\.json|arm\d+/outcomes\.npy")


def migrate(archive: Archive) -> None:
    """Format 1 held one analysis, with no folder of its own, and had its notices as sentences."""
    for name in archive.names():
        if not _SHARED.fullmatch(name):
            archive.rename(name, f"tilting/{name.replace('bandwidths.npy', 'tuning.npy')}")
    archive.manifest["parts"] = ["tilting"]
    trial = archive.json("trial.json")

    def as_data(text: str) -> object:
        return notice_document(notice_from_sentence(text, trial["mapping"].get("subject") or ()))

    for arm in trial["arms"]:
        arm["columns"] = []
    for name in ("notes", "warnings"):
        trial[name] = [as_data(text) for text in trial[name]]
    for step in trial["account"]["exclusions"] if trial["account"] else ():
        step["reason"] = as_data(step["reason"])
    archive.replace("trial.json", trial)
