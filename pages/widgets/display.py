"""Sentences, charts and tables on a page. A user's text is always shown as it was written."""

import html
import re
import time
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import Any

import streamlit as st

from pages.state.workspace import workspace
from pages.widgets.messages import on_a_page
from samon_core.errors import InputError
from samon_core.output.charts import images
from samon_core.output.charts.style import Chart, to_spec
from samon_core.output.tables.table import SHORT_CELL, ResultTable

_MOST_ROWS = 300
_ROWS_IN_VIEW = 12
_STYLE = """<style>
[data-testid="stMainBlockContainer"] { padding: 1.2rem 1.75rem 4rem; }
[data-testid="stHeader"] { background: none; pointer-events: none; }
[data-testid="stHeader"] div { pointer-events: none; }
[data-testid="stHeader"] button { pointer-events: auto; }
[data-testid="stMain"] h2 { font-size: 1.6rem; padding-block: 0 .75rem; }
[data-testid="stSidebarHeader"] { height: 2.5rem; margin-bottom: 0; }
[data-testid="stCaptionContainer"] { opacity: .85; }
[data-testid="stSidebarNavLink"] { margin-block: 0; line-height: 1.75; }
[data-testid="stSidebarUserContent"] { padding-block: .6rem 1rem; }
[data-testid="stSidebarUserContent"] [data-testid="stVerticalBlock"] { gap: .5rem; }
[data-testid="stSidebarUserContent"] p { font-size: .9rem; line-height: 1.35; }
.st-key-verdict [data-testid="stMarkdownContainer"] { margin-bottom: 0; }
.st-key-verdict p { margin-bottom: .2rem; line-height: 1.4; }
.st-key-verdict .st-key-lead p { font-weight: 700; }
[class*=st-key-implies] p { min-height: 4.2em; line-height: 1.4; }
[class*=st-key-model_] [data-testid="stAlertContainer"] { padding: .5rem .75rem; }
[class*=st-key-model_] [data-testid="stAlertContainer"] p,
.st-key-model_finding button p { font-size: .9rem; line-height: 1.35; }
.st-key-model_note { margin-block: -.5rem; }
.st-key-model_note button p { font-size: .875rem; text-decoration: underline; }
.st-key-card { padding: .7rem .8rem; column-gap: 1.5rem; }
.st-key-card > div { flex: 1 1 17rem; }
.st-key-card p { font-size: .875rem; line-height: 1.3; margin-bottom: 0; }
.st-key-card [data-testid="stMarkdownContainer"] { margin-bottom: 0; }
.st-key-card [data-testid="stCaptionContainer"] { margin-bottom: 0; }
.st-key-card [data-testid="stAlertContainer"] { padding: .35rem .55rem; }
.st-key-card button { min-height: 1.9rem; padding-block: 0; }
.st-key-card button[kind="tertiary"] { min-height: 1.2rem; }
.st-key-card button[kind="tertiary"] p { text-decoration: underline; }
.st-key-card [data-testid="stNumberInputContainer"] { height: 1.9rem; }
.st-key-card_figures strong { font-size: 2rem; line-height: 1.1; }
.st-key-card_warnings button { background: #ffbd4533; border-color: #d99000; }
[class*=st-key-figures] strong { font-size: 1.5rem; line-height: 1.2; }
[class*=st-key-downloads] { margin-block: -1.2rem -.7rem; }
div:has(> .st-key-ways) { margin-block: -2.9rem -.5rem; pointer-events: none; }
.st-key-ways { min-height: 2.5rem; padding-right: 1.5rem; }
.st-key-ways > div { pointer-events: auto; }
.st-key-steps button { min-height: 2.1rem; padding-block: 0; }
.st-key-screen { min-height: 30rem; }
.st-key-question [data-testid="stMarkdownContainer"] { margin-bottom: 0; }
.st-key-question p { margin-bottom: .3rem; line-height: 1.4; }
.st-key-question .st-key-lead p { font-size: 1.25rem; font-weight: 700; }
.st-key-weights button { padding-inline: .55rem; }
.st-key-weights p { line-height: 1.15; }
.st-key-screen [data-testid="stAlertContainer"] { padding: .5rem .75rem; }
.st-key-reading p { line-height: 1.35; min-height: 2.7em; }
[class*=st-key-waiting_] { position: fixed; top: .6rem; right: 3.5rem; z-index: 999999;
  width: min(38rem, 60vw); padding: .5rem .9rem; border: 1px solid #888; border-radius: .5rem;
  background: Canvas; }
.st-key-cancelled { padding-right: 2rem; }
.st-key-tour_note { margin-top: 1.6rem; }
[class*=st-key-lead] p { font-size: 1.15rem; line-height: 1.35; }
[class*=st-key-figures] { row-gap: 0; }
[class*=st-key-figures] p { font-size: 1rem; }
.samon-table { max-height: 32rem; overflow: auto; }
.samon-table table { border-collapse: collapse; font-variant-numeric: tabular-nums; min-width: 60%; }
.samon-table caption { caption-side: top; text-align: left; font-weight: 600; color: inherit; }
.samon-table th, .samon-table td { padding: .25rem .7rem; border-bottom: 1px solid #8884; text-align: left; }
.samon-table th { vertical-align: bottom; font-weight: 600; }
.samon-table .number { text-align: right; }
.samon-table td.short, .samon-table td.number { white-space: nowrap; }
.samon-table td.marks { font-family: monospace; letter-spacing: .2em; }
</style>"""


def apply_style() -> None:
    st.html(_STYLE)


def literal(text: str) -> str:
    """Text that Markdown, and Streamlit's additions to it, will leave alone."""
    # Emoji codes, arrows and bare links are found after escapes are undone; a word joiner breaks them up.
    text = re.sub(r"(:(?=\S)|@|(?i:www)(?=\.)|[-<>](?=[-=>]))", "\\1\u2060", " ".join(text.split()))
    # Harmless marks are spared, since a screen reader is given a widget's label with its escapes.
    return re.sub(r"((?![',()?]|: )[!-/:-@\[-`{-~]|(?<=\d)\))", r"\\\1", text)


def lead(*sentences: str, figures: Iterable[tuple[str, str]] = (), key: str = "lead") -> None:
    """The page's answer, and beside it its figures: each a number and the words that follow it."""
    with st.container(key=key, gap=None):
        for sentence in sentences:
            st.markdown(literal(sentence))
        if shown := [f"**{literal(number)}** {literal(words)}" for number, words in figures]:
            with st.container(key=key.replace("lead", "figures"), horizontal=True):
                for figure in shown:
                    st.markdown(figure, width="content")


def question(words: str, guidance: str = "") -> None:
    """The one thing that a screen asks or answers, and how to go about it."""
    with st.container(key="question", gap=None):
        lead(words)
        if guidance:
            st.markdown(literal(guidance))


def caption(text: str) -> None:
    if text:
        st.caption(literal(text))


def notices(warnings: Iterable[str | InputError] = (), notes: Iterable[str | InputError] = ()) -> None:
    """Each in a box of its own, with options named as the pages' controls."""
    for warning in warnings:
        st.warning(literal(on_a_page(warning)))
    for note in notes:
        st.info(literal(on_a_page(note)))


def folded(title: str, draw: Callable[[], object]) -> None:
    """A section that costs nothing until it is opened."""
    section = st.expander(title, key=f"fold:{title}", on_change="rerun")
    if section.open:
        with section:
            draw()


def side_by_side(items: Sequence[Any]) -> Iterator[Any]:
    """Each item in turn, inside a column of its own; two to a row."""
    for first in range(0, len(items), 2):
        for column, item in zip(st.columns(2, gap="medium"), items[first : first + 2], strict=False):
            with column:
                yield item


def _file_name(title: str, ending: str) -> str:
    return (
        f"{re.sub(r'[^0-9A-Za-z]+', '_', title.replace('α', 'alpha')).strip('_').lower() or 'samon'}.{ending}"
    )


def download(
    label: str, key: str, title: str, ending: str, content: Callable[[], Any], **options: Any
) -> None:
    name, work = _file_name(title, ending), workspace()

    def make() -> Any:
        made = content()
        work.last_download = time.monotonic()
        return made

    options = {"on_click": "ignore", "type": "tertiary"} | options
    st.download_button(label, make, name, key=f"{key}.{ending}", **options)


def _spec(draw: Callable[..., Chart], *inputs: Hashable) -> dict[str, Any]:
    return to_spec(draw(*inputs))


def chart(
    key: str, draw: Callable[..., Chart], *inputs: Hashable, downloads: bool = True, **options: Any
) -> None:
    """`draw(*inputs)`, kept in the cache, with its downloads."""
    spec = workspace().charts(_spec, draw, *inputs)
    with st.container(gap=None):
        st.vega_lite_chart(spec=spec, width="stretch", key=f"chart.{key}", **options)
        if not downloads:
            return
        with st.container(horizontal=True, horizontal_alignment="right", key=f"downloads.{key}"):
            download("↓ SVG", key, spec["title"], "svg", lambda: images.to_svg(spec))
            download("↓ PNG", key, spec["title"], "png", lambda: images.to_png(spec))


def table(
    key: str,
    result: ResultTable,
    *,
    whole: Callable[[], ResultTable] | None = None,
    whole_label: str = "every α",
) -> None:
    """`whole` makes the table to download, where that is longer than the one shown."""
    head = result.head(_MOST_ROWS)
    shown = head.shown()
    kinds = [
        "short" if alignment == "text" and all(len(cell) <= SHORT_CELL for cell in cells) else alignment
        for alignment, cells in zip(head.alignments(), shown.values(), strict=True)
    ]

    def row(tag: str, cells: Iterable[str]) -> str:
        cells = (cell.replace(" %", "\u00a0%").replace(" = ", "\u00a0=\u00a0") for cell in cells)
        tagged = (
            f'<{tag} class="{kind}">{html.escape(cell)}</{tag}>'
            for kind, cell in zip(kinds, cells, strict=True)
        )
        return f"<tr>{''.join(tagged)}</tr>"

    body = "".join(row("td", cells) for cells in zip(*shown.values(), strict=True))
    title = result.title
    if len(result.frame) > _MOST_ROWS:
        title += f" (the first {_MOST_ROWS} of {len(result.frame):,} rows; the download has all)"
    elif len(result.frame) > _ROWS_IN_VIEW:
        title += f" ({len(result.frame)} rows; scroll for the rest)"
    with st.container(gap=None):
        st.html(
            f'<div class="samon-table"><table><caption>{html.escape(title)}</caption>'
            f"<thead>{row('th', shown)}</thead><tbody>{body}</tbody></table></div>"
        )
        label = f"↓ CSV, {whole_label}" if whole else "↓ CSV"
        download(label, key, result.title, "csv", lambda: (whole() if whole else result).to_csv())
