"""A zip of JSON documents and arrays of numbers. Nothing in it is ever run."""

import io
import json
import math
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import Any

import numpy as np

from samon_core.data.formats.table import Source
from samon_core.data.limits import MOST_FILE_BYTES, MOST_UNPACKED_BYTES
from samon_core.errors import InputError
from samon_core.versions import software_versions

ANALYSIS, CHECKPOINT, FORMAT = "samon analysis", "samon checkpoint", 2
MANIFEST, COVER = "manifest.json", "report.json"
Members = dict[str, Any]  # JSON documents and arrays, by name
_MOST_JSON_BYTES = 100 * 2**20  # text takes many times its size once it is parsed
_FEWER = "Take fewer draws or values of α."
_FOREIGN = {
    ANALYSIS: "is not an analysis saved by SAMON. To read it as data, give it its own ending.",
    CHECKPOINT: "is not a checkpoint, and was left as it is. Name a new file.",
}
_DAMAGE = (
    zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, OSError,
    ValueError, KeyError, IndexError, TypeError, AttributeError, OverflowError,
)  # fmt: skip


def manifest(kind: str) -> dict[str, Any]:
    saved = datetime.now(UTC).isoformat(timespec="seconds")
    return {"kind": kind, "format": FORMAT, "saved": saved, "software": software_versions()}


def within(folder: str, members: Members) -> Members:
    return {f"{folder}/{name}": content for name, content in members.items()}


def pack(members: Mapping[str, Any]) -> bytes:
    encoded = {name: _encoded(content) for name, content in members.items()}
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in encoded.items():
            archive.writestr(name, content)
    # What could not be opened again must not be saved.
    if _is_too_large(packed.tell(), {name: len(content) for name, content in encoded.items()}):
        raise InputError(f"The analysis is too large to save in {MOST_FILE_BYTES >> 20} MB. {_FEWER}")
    return packed.getvalue()


def _encoded(content: Any) -> bytes:
    if not isinstance(content, np.ndarray):
        return json.dumps(content, allow_nan=False).encode()
    buffer = io.BytesIO()
    np.save(buffer, np.ascontiguousarray(content, "<f8"), allow_pickle=False)
    return buffer.getvalue()


def _is_too_large(packed: int, sizes: Mapping[str, int]) -> bool:
    text = sum(size for name, size in sizes.items() if name.endswith(".json"))
    return packed > MOST_FILE_BYTES or sum(sizes.values()) > MOST_UNPACKED_BYTES or text > _MOST_JSON_BYTES


@contextmanager
def opened(source: Source, kind: str = ANALYSIS) -> Iterator["Archive"]:
    """Whatever goes wrong while its members are being read is reported as damage."""
    archive = None
    try:
        yield (archive := Archive(source, kind))
    except _DAMAGE as error:
        if archive is None and isinstance(error, InputError):
            raise
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error).rstrip(".")
        raise InputError(f"{source.name} is damaged ({cause}). Copy or save it again.") from None


class Archive:
    """An opened file. A migration may rename its members, and replace its documents."""

    def __init__(self, source: Source, kind: str) -> None:
        name, foreign = source.name, InputError(f"{source.name} {_FOREIGN[kind]}")
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(source.content))
        except zipfile.BadZipFile:
            if source.content[:2] in (b"PK", b"P", b""):
                raise InputError(f"{name} is cut short or damaged. Copy or save it again.") from None
            raise foreign from None
        if _is_too_large(
            len(source.content), {item.filename: item.file_size for item in self._zip.infolist()}
        ):
            raise InputError(
                f"{name} unpacks to more than SAMON ever saves. Check that it is the right file."
            )
        self._stored_as = {name: name for name in self._zip.namelist()}
        self._replaced: Members = {}
        self.manifest: Any = self.json(MANIFEST) if MANIFEST in self else None
        if not isinstance(self.manifest, dict) or self.manifest.get("kind") != kind:
            raise foreign
        if self.manifest["format"] > FORMAT:
            raise InputError(
                f"{name} was saved by a newer SAMON, in format {self.manifest['format']}; this one reads up "
                f"to format {FORMAT}. Update SAMON to open it."
            )

    def __contains__(self, name: str) -> bool:
        return name in self._stored_as

    def names(self) -> list[str]:
        return list(self._stored_as)

    def rename(self, old: str, new: str) -> None:
        self._stored_as[new] = self._stored_as.pop(old)

    def replace(self, name: str, document: Any) -> None:
        self._replaced[name] = document

    def content(self, name: str) -> bytes:
        stored = self._zip.getinfo(self._stored_as[name])
        with self._zip.open(stored) as member:
            return member.read(stored.file_size + 1)

    def json(self, name: str) -> Any:
        return self._replaced[name] if name in self._replaced else json.loads(self.content(name))


class Folder:
    """The members of an archive whose names start alike. `folder / name` is one within it."""

    def __init__(self, archive: Archive, prefix: str = "") -> None:
        self._archive, self._prefix, self.manifest = archive, prefix, archive.manifest

    def __truediv__(self, name: str) -> "Folder":
        return Folder(self._archive, f"{self._prefix}{name}/")

    def __contains__(self, name: str) -> bool:
        return self._prefix + name in self._archive

    def json(self, name: str) -> Any:
        return self._archive.json(self._prefix + name)

    def any_array(self, name: str) -> np.ndarray:
        """Doubles of any shape, with NaN perhaps, and no infinity."""
        content = io.BytesIO(self._archive.content(name := self._prefix + name))
        np.lib.format.read_magic(content)
        shape, fortran, dtype = np.lib.format.read_array_header_1_0(content)
        if fortran or dtype != "<f8":
            raise ValueError(f"{name} has the wrong shape")
        values = np.frombuffer(content.getbuffer(), "<f8", math.prod(shape), content.tell()).reshape(shape)
        if np.isinf(values).any():
            raise ValueError(f"{name} holds something other than numbers")
        return values.astype(float)

    def array(self, name: str, *shape: int | None, finite: bool = True) -> np.ndarray:
        """Doubles of this shape, where None is any length. NaN is allowed unless `finite`."""
        values = self.any_array(name)
        if values.ndim != len(shape) or any(
            want not in (None, n) for want, n in zip(shape, values.shape, strict=True)
        ):
            raise ValueError(f"{self._prefix}{name} has the wrong shape")
        if finite and np.isnan(values).any():
            raise ValueError(f"{self._prefix}{name} holds something other than numbers")
        return values
