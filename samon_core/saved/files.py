"""Saving an analysis to disk, and opening it again."""

from collections.abc import Sequence
from typing import Any, overload

from samon_core.analyses.tilting.results import Analysis
from samon_core.analyses.together import Result, together
from samon_core.data.reading.read import read_source
from samon_core.disk import FilePath, destination, write_atomically
from samon_core.options.checks import choice
from samon_core.saved.parts import PARTS, TILTING
from samon_core.saved.read import from_source
from samon_core.saved.write import to_bytes

SAVED = (".samon",)


def save_analysis(analysis: Result | Sequence[Result], path: FilePath) -> None:
    """Write an analysis to a .samon file, **with its patient data**.

    Parameters
    ----------
    analysis : Analysis, another result, or a list with one of each
        They must be of one trial. A bootstrap, a simulation study and the comparators' bootstrap are kept.
    path : str or Path
        Must end in .samon. A file already there is replaced whole, or left as it was.

    Returns
    -------
    None

    Examples
    --------
    >>> import samon_core as samon
    >>> samon.save_analysis(samon.analyze(samon.load_sample("bipolar"), alpha=0), "bipolar.samon")
    """
    write_atomically(destination(path, SAVED), to_bytes(*together(analysis)))


@overload
def open_analysis(path: FilePath) -> Analysis: ...
@overload
def open_analysis(path: FilePath, *, part: str) -> Any: ...
def open_analysis(path: FilePath, *, part: str = TILTING) -> Any:
    """Open a .samon file of this or any earlier release.

    Parameters
    ----------
    path : str or Path
        The file.
    part : str, default "tilting"
        Which result to return: that of `analyze`; "conventional", of `compare`; or "composite".

    Returns
    -------
    Analysis, or that part's result
        With the numbers that it was saved with. Nothing is drawn again.

    Examples
    --------
    >>> import samon_core as samon
    >>> samon.save_analysis(samon.analyze(samon.load_sample("bipolar"), alpha=0), "bipolar.samon")
    >>> samon.open_analysis("bipolar.samon").control
    'Placebo'
    """
    return from_source(read_source(path)).part(choice("part", part, list(PARTS)))
