"""Saving an analysis to disk, and opening it again."""

from samon_core.analyses.tilting.results import Analysis
from samon_core.data.reading.read import read_source
from samon_core.disk import FilePath, destination, write_atomically
from samon_core.saved.read import from_source
from samon_core.saved.write import to_bytes

SAVED = (".samon",)


def save_analysis(analysis: Analysis, path: FilePath) -> None:
    """Write an analysis to a .samon file, **with its patient data**.

    Parameters
    ----------
    analysis : Analysis
        Its bootstrap, its simulation study and its comparators' bootstrap are saved with it.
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
    write_atomically(destination(path, SAVED), to_bytes(analysis))


def open_analysis(path: FilePath) -> Analysis:
    """Open a .samon file of this or any earlier release.

    Parameters
    ----------
    path : str or Path
        The file.

    Returns
    -------
    Analysis
        With the numbers that it was saved with. Nothing is drawn again.

    Examples
    --------
    >>> import samon_core as samon
    >>> samon.save_analysis(samon.analyze(samon.load_sample("bipolar"), alpha=0), "bipolar.samon")
    >>> samon.open_analysis("bipolar.samon").control
    'Placebo'
    """
    return from_source(read_source(path)).analysis
