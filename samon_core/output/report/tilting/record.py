"""What somebody else needs to get the same numbers."""

from collections.abc import Iterator
from datetime import date

from samon_core.analyses.tilting.results import Analysis
from samon_core.output.document.blocks import Block, Code, Heading, Paragraph
from samon_core.output.export import reproduce, shell
from samon_core.output.report.tilting import facts, rare_reasons
from samon_core.output.report.tilting.privacy import subject_filters


def reproduction(analysis: Analysis, subjects: bool) -> Iterator[Block]:
    trial, command = analysis.trial, reproduce.command_for_a_page(analysis, subjects=subjects)
    yield Heading("Reproducing this analysis")
    yield Paragraph(
        f"This report was made on {date.today().isoformat()} with {facts.software()}. "
        f"The seed is {analysis.settings.seed}."
    )
    if trial.sources:
        yield Paragraph("The data, with SHA-256 checksums:")
        yield Code("\n".join(f"{digest}  {name}" for name, digest in trial.sources))
    else:
        yield Paragraph("The data were not read from a file, so they have no checksum. FILE stands for them.")
    if trial.notes:
        yield Paragraph(f"How they were read: {' '.join(trial.notes)}")
    hidden = ""
    if not subjects and (analysis.exclusions or subject_filters(trial)):
        hidden = " In place of SUBJECT, put the identifier that is withheld here."
    if any(rare_reasons.is_in(name) for name, _ in analysis.settings.reason_weights):
        hidden += " In place of each withheld reason, put its words as the data have them."
    what = "these two commands" if analysis.simulation else "this command"
    yield Paragraph(
        f"Paste {what} into {shell.of_this_system().name}, in the folder that holds the data.{hidden}"
    )
    yield Code(command)
