"""`samon samples`."""

from argparse import Namespace
from pathlib import Path

from samon_core.data.reading.samples import SAMPLES, sample_files
from samon_core.disk import write_atomically
from samon_core.errors import InputError

_FOLDER = Path("sample_data")  # as in a clone, so that the manual's commands work as written


def samples(options: Namespace) -> int:
    try:
        _FOLDER.mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(
            f"The folder {_FOLDER.absolute()} cannot be made: {error.strerror}. Run this in another folder."
        ) from None
    print(f"The synthetic sample trials are in {_FOLDER.absolute()}:")
    for source in (file for key in SAMPLES for file in sample_files(key)):
        copy, content = _FOLDER / source.name, source.read_bytes()
        if not copy.exists():
            write_atomically(copy, content)
        remark = "" if _holds(copy, content) else " is not the sample, and was left as it is"
        print(f"  {copy.name}{remark}")
    return 0


def _holds(path: Path, content: bytes) -> bool:
    try:
        return path.read_bytes() == content
    except OSError:
        return False
