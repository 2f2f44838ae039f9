"""Text files with cells parted by commas, semicolons, tabs or spaces."""

import codecs
import csv
import io
import math
import re
from itertools import pairwise

import numpy as np
import pandas as pd

from samon_core.arrays import Ints
from samon_core.data.cells import is_missing, number_in
from samon_core.errors import InputError
from samon_core.text import counted

_SPACES = " "
_ROWS_COMPARED_WITH_HEADER = 200


def read_delimited(name: str, content: bytes) -> tuple[pd.DataFrame, Ints, tuple[str, ...]]:
    """The cells as text, each row's line in the file, and any doubts about the reading."""
    text = _decode(name, content)
    delimiter = _delimiter(text)
    rows, lines = _split(name, text, delimiter)
    if not rows:
        raise InputError(f"{name} is empty. Choose a file with one row for each subject.")
    first_line, doubts = lines[0], []
    if _is_header(rows[0], rows[1 : 1 + _ROWS_COMPARED_WITH_HEADER]):
        header, rows, lines = rows[0], rows[1:], lines[1:]
        if delimiter == _SPACES and rows and all(len(row) == len(header) + 1 for row in rows):
            header = ["", *header]  # R's write.table gives its row names no heading.
    else:
        header = [f"V{place + 1}" for place in range(len(rows[0]))]
        if _counts_time(rows[0]):
            doubts.append(
                f"{name}, line {first_line} ({', '.join(rows[0])}) was read as a subject's values. "
                "If it names the visits, put a letter in each name, as in V0."
            )
    for row, line in zip(rows, lines, strict=True):
        if len(row) != len(header):
            raise InputError(
                f"{name}, line {line} has {counted(len(row), 'cell')}, but line {first_line} has "
                f"{len(header)}. Give every line the same number of cells, with NA for a missing value."
            )
    return pd.DataFrame(rows, columns=header, dtype=object), np.array(lines, dtype=np.int64), tuple(doubts)


def _decode(name: str, content: bytes) -> str:
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    for encoding in ["utf-16"] if wide else ["utf-8-sig", "cp1252"]:
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text
    raise InputError(f"{name} is not a text file that can be read. Save the data as CSV in UTF-8.")


def _delimiter(text: str) -> str:
    first_line = re.search(r"[^\r\n]*", text.lstrip("\r\n "))
    unquoted = re.sub(r'"[^"]*"', "", first_line.group() if first_line else "")
    commonest = max("\t;,", key=unquoted.count)
    return commonest if commonest in unquoted else _SPACES


def _split(name: str, text: str, delimiter: str) -> tuple[list[list[str]], list[int]]:
    """The rows that are not blank lines, and the line on which each starts."""
    stream = io.StringIO(text, newline=None)
    source = (line.replace("\t", " ").strip() for line in stream) if delimiter == _SPACES else stream
    # Strict, because an unclosed quote would otherwise swallow the rows after it.
    reader = csv.reader(source, delimiter=delimiter, skipinitialspace=True, strict=True)
    rows, lines, line = [], [], 1
    try:
        for row in reader:
            if len(row) > 1 or (row and row[0].strip()):
                rows.append([cell.strip() for cell in row])
                lines.append(line)
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"{name}, line {line} cannot be split into cells ({error}). Check its quotation marks."
        ) from None
    return rows, lines


def _is_header(first: list[str], below: list[list[str]]) -> bool:
    """Whether the first row names the columns. Mistaking a subject for a header would lose that subject."""
    numbers = [number for number in map(number_in, first) if not math.isnan(number)]
    words = {p: cell for p, cell in enumerate(first) if math.isnan(number_in(cell)) and not is_missing(cell)}
    if not words or not numbers:
        return bool(words)
    like_those_below = any(
        _without_digits(word) == _without_digits(row[place])
        for place, word in words.items()
        for row in below
        if place < len(row)
    )
    return not like_those_below


def _without_digits(cell: str) -> str:
    return re.sub(r"[0-9]+", "", cell)


def _counts_time(row: list[str]) -> bool:
    numbers = [number_in(cell) for cell in row]
    return len(numbers) > 1 and numbers[0] in (0, 1) and all(a < b for a, b in pairwise(numbers))
