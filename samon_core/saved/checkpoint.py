"""The finished trials of a simulation study, in a file from which it can resume. No patient data."""

import hashlib
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import fields, replace
from pathlib import Path

from samon_core.analyses.tilting.planning.settings import Settings
from samon_core.analyses.tilting.simulation.study import Study
from samon_core.data.reading.read import read_source
from samon_core.disk import write_atomically
from samon_core.errors import InputError
from samon_core.saved import archive
from samon_core.saved.settings import settings_document, settings_from
from samon_core.text import counted, listing

_SECONDS_BETWEEN_WRITES = 20


def _data_digest(study: Study) -> str:
    return hashlib.sha256(b"".join(spec.arm.content() for spec in study.design.true_specs)).hexdigest()


def _settings(study: Study) -> Settings:
    """With the defaults that come from the whole file. Exclusions name patients, and are in the digest."""
    plan = study.plan
    resolved = replace(plan.settings, bias=plan.tilting.bias, **plan.model.resolved_settings())
    return replace(resolved, exclusions=(), margin=0.0)


def _write(path: Path, study: Study) -> None:
    described = {
        "data": _data_digest(study),
        "sample_size": study.design.sample_size,
        "truth": study.design.truth,
    }
    members = {
        archive.MANIFEST: archive.manifest(archive.CHECKPOINT) | described,
        "settings.json": settings_document(_settings(study)),
        "trials.npy": study.stored,
    }
    write_atomically(path, archive.pack(members))


def resume(path: Path, study: Study) -> None:
    """Give the study the trials that the file holds, if there is one."""
    if not path.exists():
        return
    with archive.opened(read_source(path), archive.CHECKPOINT) as file:
        theirs, own = (
            settings_from(file.json("settings.json"), format=file.manifest["format"]),
            _settings(study),
        )
        changed = [each.name for each in fields(own) if getattr(own, each.name) != getattr(theirs, each.name)]
        if file.manifest["data"] != _data_digest(study):
            changed.append("data")
        if file.manifest["sample_size"] != study.design.sample_size:
            changed.append("sample size")
        if file.manifest.get("truth", theirs.model) != study.design.truth:
            changed.append("truth")
        if not changed:
            shape = len(study.truth), None, *study.design.shape
            study.stored = archive.Folder(file).array("trials.npy", *shape, finite=False)
            return
    raise InputError(
        f"{path} is the checkpoint of a study that differs in {listing(changed).replace('_', ' ')}. Repeat "
        "that study's command and file, or name another checkpoint file."
    )


@contextmanager
def kept_in(path: Path, study: Study, warn: Callable[[str], None]) -> Iterator[Callable[[], None]]:
    """Gives a function to call as the study advances. The file is written too when it ends or fails.

    A write that fails does not stop the study, whose results would then be lost. It is tried again.
    """
    written, at = study.done, time.monotonic()
    warned_at: int | None = None

    def keep(pause: float = _SECONDS_BETWEEN_WRITES) -> None:
        nonlocal written, at, warned_at
        if study.done <= written or time.monotonic() - at < pause:
            return
        try:
            _write(path, study)
            written = study.done
        except InputError as error:
            if warned_at != written:
                kept = f"only {counted(written, 'trial')}" if written else "no trial"
                warn(
                    f"{error} Until then, the checkpoint holds {kept}. The study's results are not affected."
                )
                warned_at = written
        at = time.monotonic()

    try:
        yield keep
    finally:
        keep(0)
