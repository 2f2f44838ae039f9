"""Every table of one trial's analyses, with a first sheet that says what they are."""

from typing import Any

from samon_core.analyses.together import together
from samon_core.output.export import reproduce
from samon_core.output.report import provenance
from samon_core.output.report.censor import as_typed
from samon_core.output.report.chapter import Lists
from samon_core.output.report.chapters import chapters
from samon_core.watch import step


@step("the workbook")
def to_workbook(
    results: Any, *, subjects: bool = False, title: str | None = None, author: str | None = None
) -> bytes:
    """Of one result, or a list of them."""
    from samon_core.output.document.spreadsheet import Spreadsheet

    results = together(results)
    own, (title, author) = chapters(results, subjects), as_typed(results, subjects, title, author)
    trial, sheets = own[0].trial, {name: table for chapter in own for name, table in chapter.sheets().items()}
    lists: Lists = {
        provenance.TOPIC: [
            *((name, text) for name, text in {"Title": title, "Author": author}.items() if text),
            ("Trial", trial.name),
            *[("Sample", provenance.SYNTHETIC)] * provenance.is_synthetic(trial),
            ("Privacy", provenance.privacy(subjects)),
            ("Control arm", trial.control),
        ]
    }
    for chapter in own:
        for heading, rows in chapter.lists().items():
            lists[heading] = (
                list(dict.fromkeys([*lists.get(heading, ()), *rows])) if heading in lists else rows
            )
    lists["Sheets"] = [(name, table.title) for name, table in sheets.items()]
    lists["To reproduce"] = [
        *((f"SHA-256 of {name}", digest) for name, digest in trial.sources),
        ("Command", reproduce.on_lines([command for chapter in own for command in chapter.commands])),
        ("Software", provenance.software()),
    ]
    book = Spreadsheet(title, author)
    book.add_lists("Contents", lists)
    for name, table in sheets.items():
        book.add_table(name, table.frame)
    return book.to_bytes()
