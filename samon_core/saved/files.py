"""Saving an analysis to disk, and opening it again."""

from samon_core.analyses.tilting.results import Analysis
from samon_core.data.reading.read import read_source
from samon_core.disk import FilePath, destination, write_atomically
from samon_core.saved.read import from_source
from samon_core.saved.write import to_bytes

SAVED = (".samon",)


def save_analysis(analysis: Analysis, path: FilePath) -> None:
    """Write a .samon file, which holds the patient data."""
    write_atomically(destination(path, SAVED), to_bytes(analysis))


def open_analysis(path: FilePath) -> Analysis:
    """A saved analysis with the numbers that it was saved with. Nothing is drawn again."""
    return from_source(read_source(path)).analysis
