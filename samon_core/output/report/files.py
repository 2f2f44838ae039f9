"""An analysis as a report or a workbook. Sections make blocks, and a writer makes those a file."""

from collections.abc import Sequence
from importlib import import_module

from samon_core.analyses.together import Result, together
from samon_core.disk import FilePath, destination, write_atomically
from samon_core.errors import InputError
from samon_core.text import listing
from samon_core.watch import step

REPORTS, WORKBOOK = (".pdf", ".docx", ".html"), (".xlsx",)
_WRITERS = {"pdf": "pdf", "docx": "word", "html": "web"}


@step("the report")
def render(
    analysis: Result | Sequence[Result],
    kind: str,
    *,
    subjects: bool = False,
    title: str | None = None,
    author: str | None = None,
) -> bytes:
    """The report as "pdf", "docx" or "html". `subjects` adds single subjects' identifiers and data."""
    from samon_core.output.report.contents import compose

    if kind not in _WRITERS:
        raise InputError(f"There is no report of the kind {kind!r}. The kinds are {listing(list(_WRITERS))}.")
    writer = import_module(f"samon_core.output.document.{_WRITERS[kind]}")
    return writer.write(compose(*together(analysis), subjects=subjects, title=title, author=author))


def write_report(
    analysis: Result | Sequence[Result],
    path: FilePath,
    *,
    subjects: bool = False,
    title: str | None = None,
    author: str | None = None,
) -> None:
    """Write a report of an analysis, or a workbook of all its tables.

    Parameters
    ----------
    analysis : Analysis, another result, or a list with one of each
        What to report. They must be of one trial.
    path : str or Path
        Its ending gives the kind: .pdf, .docx or .html for a report, and .xlsx for the workbook.
    subjects : bool, default False
        Whether to include single subjects' identifiers and data, which are otherwise withheld.
    title : str, optional
        The study's title, to head the report in place of the trial's name.
    author : str, optional
        Who made the report.

    Returns
    -------
    None

    Examples
    --------
    >>> import samon_core as samon
    >>> samon.write_report(samon.analyze(samon.load_sample("bipolar"), alpha=0), "bipolar.xlsx")
    """
    path = destination(path, REPORTS + WORKBOOK)
    if path.suffix.lower() in WORKBOOK:
        from samon_core.output.report.workbook import to_workbook

        content = to_workbook(analysis, subjects=subjects, title=title, author=author)
    else:
        content = render(analysis, path.suffix.lower()[1:], subjects=subjects, title=title, author=author)
    write_atomically(path, content)
