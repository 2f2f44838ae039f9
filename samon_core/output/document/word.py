"""A Word document, with named styles so that a sponsor's template can restyle it."""

import io
import zlib
from datetime import UTC, datetime
from typing import Any

import docx
from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Cm, Pt, RGBColor

from samon_core.output.document import pictures
from samon_core.output.document.blocks import (
    ROWS_A_PAGE,
    Block,
    Caution,
    Code,
    Contents,
    Facts,
    Figure,
    Heading,
    Paragraph,
    Report,
    Table,
)
from samon_core.output.document.columns import layout
from samon_core.watch import tracked

_TEXT_WIDTH = Cm(17)
_SERIF, _MONO = "Times New Roman", "Courier New"
_TABLE_SIZE = 8.5
# Font, size, bold, and the space before and after, in points.
_STYLES = {
    "Normal": (_SERIF, 10.5, False, 0, 6),
    "Title": (_SERIF, 17, True, 0, 10),
    "Subtitle": (_SERIF, 11.5, False, 0, 2),
    "Heading 1": (_SERIF, 13, True, 14, 6),
    "Caption": (_SERIF, 9.5, True, 10, 4),
    "Footer": (_SERIF, 8.5, False, 0, 0),
    "Table Text": (_SERIF, _TABLE_SIZE, False, 1, 1),
    "Fact": (_SERIF, 10, False, 2, 2),
    "Contents": (_SERIF, 9.5, False, 0, 1),
    "Note": (_SERIF, 8.5, False, 3, 10),
    "Warning": (_SERIF, 10, False, 4, 6),
    "Code": (_MONO, 8, False, 0, 8),
}
_FILLS = {"Warning": "FFF6DD", "Code": "F4F4F4"}


def _element(tag: str, **attributes: str) -> Any:
    return OxmlElement(f"w:{tag}", {qn(f"w:{name}"): value for name, value in attributes.items()})


def _set_styles(document: Document) -> None:
    styles: Any = document.styles
    for name, (font, size, bold, before, after) in _STYLES.items():
        style = styles[name] if name in styles else styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        style.element._remove_rPr()  # the template's theme fonts and colours would win over these
        style.font.name, style.font.size, style.font.bold = font, Pt(size), bold
        style.font.color.rgb = RGBColor(80, 80, 80) if name in ("Note", "Footer") else RGBColor(0, 0, 0)
        if name in _FILLS:  # first, as Word wants the properties in the schema's order
            style.element.get_or_add_pPr().append(_element("shd", val="clear", fill=_FILLS[name]))
            style.paragraph_format.keep_together = True
        spacing = style.paragraph_format
        spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1.0
    styles["Caption"].paragraph_format.keep_with_next = True


def _set_page(document: Document, report: Report) -> None:
    section, about = document.sections[0], document.core_properties
    section.page_width, section.page_height = Cm(21), Cm(29.7)
    section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = Cm(2)
    footer = section.footer.paragraphs[0]
    footer.add_run(f"{report.footer} Page ")
    footer._p.append(_element("fldSimple", instr="PAGE"))
    about.title, about.author, about.comments = report.title[:255], report.author[:255], ""
    about.created = about.modified = datetime.now(UTC)


def _add_table(document: Document, block: Table) -> None:
    table, (widths, scale) = document.add_table(0, len(block.header)), layout(block)
    table.autofit, margins = False, _element("tblCellMar")
    margins.extend(_element(side, w="60", type="dxa") for side in ("left", "right"))
    table._tbl.tblPr.insert_element_before(margins, "w:tblLook")
    for column, share in zip(table.columns, widths, strict=True):
        column.width = Pt(share * _TEXT_WIDTH.pt)
    # Looking a style up by name for each cell would take most of the time.
    style, is_unsplit = document.styles["Table Text"].style_id, len(block.rows) <= ROWS_A_PAGE
    for number, texts in enumerate((block.header, *block.rows)):
        row = table.add_row()
        row._tr.get_or_add_trPr().extend(map(_element, ["cantSplit", *["tblHeader"] * (number == 0)]))
        for cell, text, alignment in zip(row.cells, texts, block.alignments, strict=True):
            _rule(cell, above=number == 0, is_dark=number in (0, len(block.rows)))
            paragraph = cell.paragraphs[0]
            paragraph._p.style = style
            paragraph.paragraph_format.keep_with_next = is_unsplit or number == 0
            if alignment == "number":
                paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
            run = paragraph.add_run(text)
            if scale < 1:
                run.font.size = Pt(_TABLE_SIZE * scale)
            if number == 0:
                run.bold = True
                cell._tc.get_or_add_tcPr().append(_element("vAlign", val="bottom"))
            elif alignment == "marks" and " " not in text:
                run.font.name = _MONO


def _rule(cell: Any, *, above: bool, is_dark: bool) -> None:
    borders = _element("tcBorders")
    for side in ("top", "bottom")[not above :]:
        borders.append(_element(side, val="single", sz="4", color="000000" if is_dark else "D7D7D7"))
    cell._tc.get_or_add_tcPr().append(borders)


def _add_pictures(document: Document, block: Figure) -> None:
    paragraph = document.add_paragraph()
    paragraph.alignment, paragraph.paragraph_format.keep_with_next = WD_ALIGN_PARAGRAPH.CENTER, True
    room = _TEXT_WIDTH.pt / len(block.charts) - 1
    for chart in block.charts:
        picture, width = pictures.png(chart)
        shape = paragraph.add_run().add_picture(io.BytesIO(picture), Pt(min(width, room)))
        shape._inline.docPr.set("descr", chart["description"])
        shape._inline.attrib.update({"distL": "0", "distR": "0"})  # or LibreOffice adds margins


def _bookmark(heading: str) -> str:
    """Word's names for places are short, and have only letters and digits."""
    return f"_Section{zlib.crc32(heading.encode())}"


def _add_heading(document: Document, text: str) -> None:
    paragraph, number = document.add_paragraph(style="Heading 1"), str(len(document.element.body))
    paragraph._p.append(_element("bookmarkStart", id=number, name=_bookmark(text)))
    paragraph.add_run(text)
    paragraph._p.append(_element("bookmarkEnd", id=number))


def _add_contents(document: Document, headings: tuple[str, ...]) -> None:
    """Links without page numbers, which only Word could fill in, after asking to update its fields."""
    document.add_paragraph("Contents", "Caption")
    for text in headings:
        paragraph = document.add_paragraph(style="Contents")
        link = _element("hyperlink", anchor=_bookmark(text))
        link.append(paragraph.add_run(text)._r)
        paragraph._p.append(link)


def _add_facts(document: Document, block: Facts) -> None:
    table = document.add_table(0, 2)
    table.autofit = False
    for column, share in zip(table.columns, (0.24, 0.76), strict=True):
        column.width = Pt(share * _TEXT_WIDTH.pt)
    for number, fact in enumerate(block.rows):
        fill = _FILLS["Warning"] if fact.tone == "caution" else "F8F8F8"
        texts = (fact.name, True), (fact.text, fact.tone == "strong")
        for cell, (text, is_bold) in zip(table.add_row().cells, texts, strict=True):
            _rule(cell, above=number == 0, is_dark=number == len(block.rows) - 1)
            cell._tc.get_or_add_tcPr().append(_element("shd", val="clear", fill=fill))
            cell.paragraphs[0].style = "Fact"
            cell.paragraphs[0].add_run(text).bold = is_bold or None
    document.add_paragraph(style="Contents")  # a table has no space after it


def _add(document: Document, block: Block) -> None:
    match block:
        case Heading(text):
            _add_heading(document, text)
        case Contents(headings):
            _add_contents(document, headings)
        case Facts():
            _add_facts(document, block)
        case Paragraph(text, strong):
            document.add_paragraph().add_run(text).bold = strong or None
        case Caution(text):
            document.add_paragraph(text, "Warning")
        case Code(text):
            document.add_paragraph(text, "Code")
        case Table() | Figure():
            document.add_paragraph(block.title, "Caption")
            if isinstance(block, Table):
                _add_table(document, block)
            else:
                _add_pictures(document, block)
            # Even if empty, since it ends the run of paragraphs that are kept on one page.
            document.add_paragraph(block.note, "Note")


def write(report: Report) -> bytes:
    document, file = docx.Document(), io.BytesIO()
    _set_styles(document)
    _set_page(document, report)
    document.add_paragraph(report.title, "Title")
    for text in filter(None, (report.subtitle, report.author)):
        document.add_paragraph(text, "Subtitle")
    for block in tracked(report.blocks):
        _add(document, block)
    document.save(file)
    return file.getvalue()
