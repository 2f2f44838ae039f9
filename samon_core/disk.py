"""Files that the user asks for, written whole or not at all."""

import errno
import os
import secrets
import stat
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from samon_core.errors import InputError
from samon_core.text import listing

FilePath = str | os.PathLike[str]
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def destination(path: FilePath, endings: Sequence[str] = ()) -> Path:
    """Checked ahead of the work, so that a long run is not lost to a mistyped name."""
    if not os.fspath(path):
        raise InputError("The name of a file to write is empty. Give one, or leave the option out.")
    path = Path(path)
    if endings and path.suffix.lower() not in endings:
        raise InputError(
            f"{path} has the wrong ending. The endings for this kind of file are: {listing(endings)}."
        )
    _writable_target(path)
    return path


def _mode(path: Path) -> int | None:
    try:
        return path.stat().st_mode
    except FileNotFoundError:
        return None


def _writable_target(path: Path) -> Path:
    """The file itself, behind any links. Renaming over it would ask only the folder's permission."""
    try:
        target = Path(os.path.realpath(path))
        mode = _mode(target)
        is_in_place = target.parent.is_dir() and os.access(target.parent, os.W_OK)
    except OSError:  # such as a name that is too long, or a circle of links
        mode, is_in_place = None, False
    if not is_in_place or (mode is not None and not stat.S_ISREG(mode)):
        raise InputError(
            f"{path} cannot be written. Name a file in a folder that exists and is not read-only."
        )
    # The mode counts too, since an administrator has access to any file.
    if mode is not None and not (mode & 0o222 and os.access(target, os.W_OK)):
        raise InputError(f"{path} is read-only, and was left as it is. Give another name, or unlock it.")
    return target


def _discard(partial: Path) -> bool:
    """Whether the file could be removed, or else emptied: Windows removes none that a scanner has open."""
    with suppress(OSError):
        partial.unlink()
    if os.path.exists(partial):
        try:
            os.truncate(partial, 0)
        except OSError:
            return False
    return True


def write_atomically(path: Path, content: bytes) -> None:
    """Whatever happens, `path` holds either what it held before or all of `content`."""
    target = _writable_target(path)
    partial = target.with_name(f".{secrets.token_hex(6)}.part")
    try:
        with partial.open("xb") as file:
            if (mode := _mode(target)) is not None:  # keep a private file private
                partial.chmod(mode)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(target)
    except OSError as error:
        remedy = "Free some space" if error.errno in _NO_ROOM else "Close it in other programs"
        left = "" if _discard(partial) else f" Delete {partial}, which may hold patient data."
        raise InputError(
            f"{path} was not written: {error.strerror}. {remedy}, or choose another place.{left}"
        ) from None
    except BaseException:
        _discard(partial)
        raise
