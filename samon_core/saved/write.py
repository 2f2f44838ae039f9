"""Analyses of one trial as the bytes of a .samon file."""

from typing import Any

from samon_core.saved import archive
from samon_core.saved.parts import PARTS
from samon_core.saved.trial import trial_members


def to_bytes(*results: Any, title: str | None = None, author: str | None = None) -> bytes:
    """At most one result of each kind. The trial is that of the first; title and author are for reports."""
    names = {part.result: name for name, part in PARTS.items()}
    by_name = {names[type(result)]: result for result in results}
    members = {archive.MANIFEST: archive.manifest(archive.ANALYSIS) | {"parts": list(by_name)}}
    members |= trial_members(results[0].trial)
    if title or author:
        members[archive.COVER] = {"title": title or "", "author": author or ""}
    for name, result in by_name.items():
        members |= archive.within(name, PARTS[name].members(result))
    return archive.pack(members)
