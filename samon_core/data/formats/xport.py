"""SAS transport files, versions 5 and 8."""

import io
import re
from dataclasses import replace

import pyreadstat

from samon_core.data.formats.contents import Contents, Request, choose_sheet, damaged
from samon_core.data.formats.statistical import read_undeclared
from samon_core.data.limits import check_shape

_CARD = 80
_KIND = "a SAS transport file"


def read_xport(content: bytes, request: Request) -> Contents:
    starts = _headers(content, b"MEMB")
    if len(content) % _CARD or not starts:
        raise damaged(request.name, _KIND)
    # ReadStat would take a second data set for more rows of the first.
    spans = zip(starts, [*starts[1:], len(content)], strict=True)
    members = {_member_name(content, start): slice(start, end) for start, end in spans}
    if len(members) < len(starts):
        raise damaged(request.name, _KIND)
    chosen, notes = choose_sheet(request, list(members), [], "data set")
    if len(members) > 1:
        content = content[: starts[0]] + content[members[chosen]]
    _check_rows(request.name, content)
    found = read_undeclared(pyreadstat.read_xport, content, request)
    return replace(found, sheets=tuple(members), sheet=chosen).remarked(notes)


def _headers(content: bytes, kind: bytes) -> list[int]:
    matches = re.finditer(re.escape(b"HEADER RECORD*******" + kind), content)
    return [match.start() for match in matches if match.start() % _CARD == 0]


def _member_name(content: bytes, start: int) -> str:
    length = 32 if content.startswith(b"HEADER RECORD*******MEMBV8", start) else 8
    place = start + 2 * _CARD + 8
    return content[place : place + length].decode("latin-1").strip(" \0")


def _check_rows(name: str, content: bytes) -> None:
    """The format states no count of rows, so a cut shows only as a part of a row at the end."""
    _, about = pyreadstat.read_xport(
        io.BytesIO(content), metadataonly=True, encoding="ISO-8859-1", output_format="dict"
    )
    size = len(content) - _headers(content, b"OBS")[0] - _CARD
    rows, rest = divmod(size, sum(about.variable_storage_width.values()))
    check_shape(name, rows, about.number_columns or 0)
    if rest >= _CARD or content[len(content) - rest :].strip(b" \0"):
        raise damaged(name, _KIND)
