"""An analysis as a section of a study report. Sections make blocks, and a writer makes those a file."""

from importlib import import_module

from samon_core.errors import InputError
from samon_core.inference.results import Analysis
from samon_core.text import listing

__all__ = ["render"]

_WRITERS = {"pdf": "pdf", "docx": "word", "html": "web"}


def render(analysis: Analysis, kind: str, *, subjects: bool = False) -> bytes:
    """The report as "pdf", "docx" or "html". `subjects` adds single subjects' identifiers and data."""
    from samon_core.output.report.contents import compose

    if kind not in _WRITERS:
        raise InputError(f"There is no report of the kind {kind!r}. The kinds are {listing(list(_WRITERS))}.")
    writer = import_module(f"{__name__}.writers.{_WRITERS[kind]}")
    return writer.write(compose(analysis, subjects=subjects))
