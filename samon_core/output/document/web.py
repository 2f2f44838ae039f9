"""One HTML file, which runs no script and asks for nothing else."""

import re
from base64 import b64encode
from collections.abc import Iterable
from html import escape

from samon_core.output.document import pictures
from samon_core.output.document.blocks import (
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
from samon_core.output.tables.table import SHORT_CELL
from samon_core.watch import tracked

_FONTS = "Arial, Helvetica, Liberation Sans, sans-serif"
_SCREEN_SCALE = 1.25  # the column is this much wider than a printed page's
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = """
body { font: 15px/1.5 Arial, Helvetica, sans-serif; color: #1a1a1a; background: white; max-width: 804px;
  margin: 2em auto; padding: 0 1em; overflow-wrap: break-word; }
h1 { font-size: 1.6em; line-height: 1.25; }
.byline { font-size: 1.1em; margin: .2em 0; }
h2 { font-size: 1.2em; margin-top: 1.8em; break-after: avoid; }
figure { margin: 1.6em 0; break-inside: avoid; }
figcaption { font-weight: bold; font-size: .93em; margin-bottom: .4em; }
.pictures { display: flex; justify-content: space-around; align-items: flex-start; }
.pictures img { min-width: 0; max-width: 100%; }
.scroll { overflow-x: auto; }
table { border-collapse: collapse; width: 100%; font-size: .85em; font-variant-numeric: tabular-nums;
  border-block: 1px solid; }
th, td { padding: .2em .5em; text-align: left; vertical-align: top; border-bottom: 1px solid #ddd; }
th { vertical-align: bottom; border-color: #1a1a1a; }
td:not(.short) { overflow-wrap: anywhere; }
.number { text-align: right; }
td.number, td.short { white-space: nowrap; }
td.marks { font-family: monospace; white-space: nowrap; }
.note, footer { font-size: .82em; color: #505050; margin: .4em 0; }
footer { margin-top: 3em; }
.warning { background: #fff6dd; border-left: 4px solid #d99a00; padding: .5em .8em; break-inside: avoid; }
.facts { font-size: 1em; background: #f8f8f8; }
.facts th, .facts td { padding: .35em .6em; vertical-align: top; border-color: #ddd; }
.facts th { width: 24%; }
.facts .strong { font-weight: bold; }
.facts .caution { background: #fff6dd; }
nav { margin: 1.6em 0; }
nav ul { columns: 2 20em; list-style: none; margin: .3em 0; padding: 0; }
pre { background: #f4f4f4; padding: .7em; font-size: .85em; white-space: pre-wrap; }
"""


def _row(tag: str, cells: Iterable[str], table: Table) -> str:
    tagged = (
        f'<{tag} class="{alignment}{" short" if len(cell) <= SHORT_CELL else ""}">{escape(cell)}</{tag}>'
        for cell, alignment in zip(cells, table.alignments, strict=True)
    )
    return f"<tr>{''.join(tagged)}</tr>\n"


def _table(table: Table) -> str:
    head, body = _row("th", table.header, table), "".join(_row("td", row, table) for row in table.rows)
    return f'<div class="scroll"><table><thead>{head}</thead><tbody>{body}</tbody></table></div>'


def _pictures(figure: Figure) -> str:
    """As images, since inline SVG would share the ids of its gradients."""
    images = []
    for chart in figure.charts:
        picture, width = pictures.svg(chart, _FONTS)
        images.append(
            f'<img alt="{escape(chart["description"])}" style="width: {width * _SCREEN_SCALE:.0f}pt" '
            f'src="data:image/svg+xml;base64,{b64encode(picture.encode()).decode()}">'
        )
    return f'<div class="pictures">{"".join(images)}</div>'


def _anchor(heading: str) -> str:
    return re.sub(r"\W+", "-", heading.lower())


def _markup(block: Block) -> str:
    match block:
        case Heading(text):
            return f'<h2 id="{_anchor(text)}">{escape(text)}</h2>'
        case Contents(headings):
            links = "".join(f'<li><a href="#{_anchor(text)}">{escape(text)}</a></li>' for text in headings)
            return f"<nav><strong>Contents</strong><ul>{links}</ul></nav>"
        case Facts(rows):
            cells = "".join(
                f'<tr class="{row.tone}"><th scope="row">{escape(row.name)}</th>'
                f"<td>{escape(row.text)}</td></tr>\n"
                for row in rows
            )
            return f'<table class="facts">{cells}</table>'
        case Paragraph(text, strong):
            return f"<p><strong>{escape(text)}</strong></p>" if strong else f"<p>{escape(text)}</p>"
        case Caution(text):
            return f'<p class="warning">{escape(text)}</p>'
        case Code(text):
            return f"<pre>{escape(text)}</pre>"
    body = _table(block) if isinstance(block, Table) else _pictures(block)
    note = f'<p class="note">{escape(block.note)}</p>' if block.note else ""
    return f"<figure><figcaption>{escape(block.title)}</figcaption>\n{body}{note}</figure>"


def write(report: Report) -> bytes:
    lines = [
        '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        *([f'<meta name="author" content="{escape(report.author)}">'] if report.author else []),
        f"<title>{escape(report.title)}</title>\n<style>{_STYLE}</style>\n</head>\n<body>",
        f"<h1>{escape(report.title)}</h1>",
        *(f'<p class="byline">{escape(text)}</p>' for text in (report.subtitle, report.author) if text),
        *map(_markup, tracked(report.blocks)),
        f"<footer>{escape(report.footer)}</footer>\n</body>\n</html>\n",
    ]
    return "\n".join(lines).encode()
