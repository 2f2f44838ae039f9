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

ANALYSIS, CHECKPOINT, FORMAT = "samon analysis", "samon checkpoint", 1
MANIFEST = "manifest.json"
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
        self.manifest: Any = self.json(MANIFEST) if MANIFEST in self else None
        if not isinstance(self.manifest, dict) or self.manifest.get("kind") != kind:
            raise foreign
        if self.manifest["format"] > FORMAT:
            raise InputError(
                f"{name} was saved by a newer SAMON, in format {self.manifest['format']}; this one reads up "
                f"to format {FORMAT}. Update SAMON to open it."
            )

    def __contains__(self, name: str) -> bool:
        return name in self._zip.NameToInfo

    def _bytes(self, name: str) -> bytes:
        with self._zip.open(name) as member:
            return member.read(self._zip.getinfo(name).file_size + 1)

    def json(self, name: str) -> Any:
        return json.loads(self._bytes(name))

    def array(self, name: str, *shape: int | None, finite: bool = True) -> np.ndarray:
        """Doubles of this shape, where None is any length. NaN is allowed unless `finite`; infinity never."""
        content = io.BytesIO(self._bytes(name))
        np.lib.format.read_magic(content)
        found, fortran, dtype = np.lib.format.read_array_header_1_0(content)
        fits = len(found) == len(shape) and all(
            want in (None, n) for want, n in zip(shape, found, strict=True)
        )
        if fortran or dtype != "<f8" or not fits:
            raise ValueError(f"{name} has the wrong shape")
        values = np.frombuffer(content.getbuffer(), "<f8", math.prod(found), content.tell()).reshape(found)
        if np.isinf(values).any() or (finite and np.isnan(values).any()):
            raise ValueError(f"{name} holds something other than numbers")
        return values.astype(float)
