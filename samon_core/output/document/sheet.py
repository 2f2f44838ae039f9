"""A sheet of questions to answer on paper, and its PDF."""

from dataclasses import asdict, dataclass
from typing import Any

from samon_core.output.document import pdf
from samon_core.output.document.blocks import as_prose, printable, rewritten


@dataclass(frozen=True)
class Scale:
    heading: str
    instead: str  # why there is no chart
    chart: dict[str, Any] | None


@dataclass(frozen=True)
class Sheet:
    title: str
    about: str
    who_left: list[str]
    patients: dict[str, Any]  # a chart
    patients_key: str
    counted: list[str]  # the headers of the reasons' counts
    weights: list[str]  # and of their boxes
    reasons: list[list[str]]  # each a tag, a name and the counts
    reasons_key: str
    places: list[str]
    places_key: str
    range_question: str
    range_key: str
    scales: list[Scale]
    scales_on_first_page: int
    footer: str


def write(sheet: Sheet) -> bytes:
    sheet, caution = pdf.legible(rewritten(sheet, printable))
    data = rewritten(asdict(sheet), as_prose) | {"caution": caution, "patients": pdf.picture(sheet.patients)}
    for written, scale in zip(data["scales"], sheet.scales, strict=True):
        written["chart"] = scale.chart and pdf.picture(scale.chart)
    return pdf.from_template("sheet.typ", data)
