"""What somebody else needs to get the same numbers, and whose methods they are."""

from collections.abc import Iterator, Sequence
from datetime import date

from samon_core.output.document.blocks import Block, Code, Heading, Paragraph
from samon_core.output.export import reproduce, shell
from samon_core.output.report import provenance
from samon_core.output.report.censor import subject_filters
from samon_core.output.report.chapter import Chapter

_SO_MANY = {1: "this command", 2: "these two commands"}


def reproduction(chapters: Sequence[Chapter], subjects: bool) -> Iterator[Block]:
    trial, commands = chapters[0].trial, [command for chapter in chapters for command in chapter.commands]
    seeds = dict.fromkeys(f" The seed is {each.seed}." for each in chapters if each.seed is not None)
    yield Heading("Reproducing this analysis")
    made = f"This report was made on {date.today().isoformat()} with {provenance.software()}."
    yield Paragraph(made + "".join(seeds) * (len(seeds) == 1))
    if trial.sources:
        yield Paragraph("The data, with SHA-256 checksums:")
        yield Code("\n".join(f"{digest}  {name}" for name, digest in trial.sources))
    else:
        yield Paragraph("The data were not read from a file, so they have no checksum. FILE stands for them.")
    if trial.notes:
        yield Paragraph(f"How they were read: {' '.join(trial.notes)}")
    what = _SO_MANY.get(len(commands), "these commands")
    sentences = [f"Paste {what} into {shell.of_this_system().name}, in the folder that holds the data."]
    if not subjects and (any(chapter.has_exclusions for chapter in chapters) or subject_filters(trial)):
        sentences.append("In place of SUBJECT, put the identifier that is withheld here.")
    yield Paragraph(" ".join(sentences + [text for chapter in chapters for text in chapter.placeholders]))
    yield Code(reproduce.for_a_page(commands))


def references(chapters: Sequence[Chapter]) -> Iterator[Block]:
    yield Heading("References")
    in_order = sorted(chapters, key=lambda chapter: not chapter.cites_by_number)
    works = (work for chapter in in_order for work in chapter.references)
    yield from (Paragraph(f"[{number}] {work}") for number, work in enumerate(works, 1))
