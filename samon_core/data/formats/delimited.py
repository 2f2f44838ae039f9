"""Text files with cells parted by commas, semicolons, tabs, bars or spaces."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator

from samon_core.data.formats.contents import Contents, Request
from samon_core.data.formats.decimals import with_decimal_points
from samon_core.data.formats.encoding import decoded, not_text, text_encoding
from samon_core.data.formats.grid import NumberedRow, grid_of
from samon_core.data.formats.layout import find_table
from samon_core.data.limits import MOST_COLUMNS, check_shape
from samon_core.errors import InputError

_SPACES = " "
# A tie goes to the earliest: a comma may be a decimal mark, which the others never are.
_DELIMITERS = "\t;|,"
_DECLARED = re.compile(rb'"?sep=([^\r\n"])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_LONGEST_LINE = 200 * MOST_COLUMNS


def read_delimited(content: bytes, request: Request) -> Contents:
    name = request.name
    encoding = text_encoding(content, request)
    # Old DOS programs end a file with Ctrl-Z.
    content = decoded(content, encoding.name, name).lstrip("\ufeff").rstrip("\x1a").encode()
    if b"\0" in content:
        raise not_text(name)
    check_shape(name, max(content.count(b"\n"), content.count(b"\r")) - 1, 1)
    if declared := _DECLARED.match(content):
        delimiter, content = declared.group(1).decode(), content[declared.end() :]
    else:
        delimiter = _delimiter(content[:500_000].decode(errors="ignore"))
    grid = grid_of(name, _rows(name, content, delimiter))
    like_r = delimiter == _SPACES or content.startswith(b'"')
    found = find_table(name, grid, "line", like_r=like_r).remarked(encoding.notes, encoding.warnings)
    return with_decimal_points(found, request, delimiter=delimiter)


def _delimiter(start: str) -> str:
    """The mark that parts the most lines into one number of cells. A title line cannot sway that."""
    unquoted = re.sub(r'(?<![^\s,;|=])"[^"]*"(?:"[^"]*")*', "x", start)
    lines = [line for line in re.split(r"[\r\n]+", unquoted, maxsplit=300)[:300] if line.strip(" ")]
    present = {mark: [line.count(mark) for line in lines if mark in line] for mark in _DELIMITERS}
    common = [mark for mark, counts in present.items() if 2 * len(counts) > len(lines)]
    if common == [","] and all(map(_has_decimal_commas_only, lines)):
        return _SPACES
    # In a short file, titles and footnotes can outnumber the rows.
    marks = common or [mark for mark, counts in present.items() if len(counts) > 1 and max(counts) > 1]
    agreeing = {mark: max(Counter(present[mark]).values()) for mark in marks}
    return max(marks, key=agreeing.__getitem__, default=_SPACES)


def _has_decimal_commas_only(line: str) -> bool:
    cells = line.split()
    return len(cells) > 1 and all(re.fullmatch(r"[^,]*|[-+−]?\d+,\d+", cell) for cell in cells)


def _rows(name: str, content: bytes, delimiter: str) -> Iterator[NumberedRow]:
    """Each row, with the line on which it starts."""
    source = _lines(name, content)
    if delimiter == _SPACES:
        source = (line.replace("\t", " ").strip() for line in source)
    # Strict, because an unclosed quote would otherwise swallow the rows after it.
    reader = csv.reader(source, delimiter=delimiter, skipinitialspace=True, strict=True)
    guarded, line = b'="' in content, 1
    try:
        for row in reader:
            # ="007" is how exports keep a spreadsheet from dropping the zeros.
            yield line, [re.sub(r'^="(.*)"$', r"\1", cell) for cell in row] if guarded else row
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"{name}, line {line} cannot be split into cells ({error}). Check its quotation marks."
        ) from None


def _lines(name: str, content: bytes) -> Iterator[str]:
    stream = io.TextIOWrapper(io.BytesIO(content), encoding="utf-8")
    while line := stream.readline(_LONGEST_LINE):
        if len(line) == _LONGEST_LINE:
            raise InputError(
                f"{name} has a line longer than the limit of {_LONGEST_LINE:,} characters. Give each row "
                "its own line."
            )
        yield line
