"""Files that the user asks for, written whole or not at all."""

import os
import secrets
from collections.abc import Sequence
from pathlib import Path

from samon_core.errors import InputError
from samon_core.text import listing

FilePath = str | os.PathLike[str]


def destination(path: FilePath, endings: Sequence[str] = ()) -> Path:
    """Checked ahead of the work, so that a long run is not lost to a mistyped name."""
    if not os.fspath(path):
        raise InputError("The name of a file to write is empty. Give one, or leave the option out.")
    path = Path(path)
    if endings and path.suffix.lower() not in endings:
        raise InputError(
            f"{path} has the wrong ending. The endings for this kind of file are: {listing(endings)}."
        )
    try:
        is_writable = not path.is_dir() and path.parent.is_dir() and os.access(path.parent, os.W_OK)
    except OSError:  # such as a name that is too long
        is_writable = False
    if not is_writable:
        raise InputError(
            f"{path} cannot be written. Name a file in a folder that exists and is not read-only."
        )
    return path


def write_atomically(path: Path, content: bytes) -> None:
    """Whatever happens, `path` holds either what it held before or all of `content`."""
    partial = path.with_name(f".{secrets.token_hex(6)}.part")
    try:
        with partial.open("xb") as file:
            if path.exists():  # keep a private file private
                partial.chmod(path.stat().st_mode)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        raise InputError(
            f"{path} was not written: {error.strerror}. Close it in other programs, or choose another place."
        ) from None
    finally:
        partial.unlink(missing_ok=True)
