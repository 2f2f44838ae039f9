"""Files compressed with gzip, bzip2 or xz, as R's are."""

import bz2
import gzip
import io
import lzma
import re
from collections.abc import Callable
from typing import Any

from samon_core.data.formats.contents import reading
from samon_core.data.limits import check_unpacked_size

_OPENERS: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY": bz2.open,
    rb"\xfd7zXZ\0": lzma.open,
}


def unpacked(name: str, content: bytes) -> bytes:
    """The bytes inside, or the same bytes if they are not compressed."""
    opener = next((opener for start, opener in _OPENERS.items() if re.match(start, content)), None)
    if opener is None:
        return content
    with reading(name, "a compressed file"):
        # These formats state no size that can be trusted, so a first pass counts and keeps nothing.
        size = 0
        with opener(io.BytesIO(content)) as stream:
            while piece := stream.read(2**22):
                size += len(piece)
                check_unpacked_size(name, size)
        with opener(io.BytesIO(content)) as stream:
            return stream.read(size)
