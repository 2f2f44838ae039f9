"""SAS, Stata and SPSS files, through ReadStat. It reads special and user-defined missing values as NaN."""

import io
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pyreadstat

from samon_core.data.formats.contents import Contents, Request, ValueLabels, damaged
from samon_core.data.formats.decimals import with_decimal_points
from samon_core.data.formats.encoding import Encoding, unmarked_encoding
from samon_core.data.formats.typed import as_text, text_column, widened
from samon_core.data.limits import MOST_CELLS, MOST_ROWS, check_shape, check_unpacked_size
from samon_core.errors import InputError
from samon_core.notices import Notice

Reader = Callable[..., tuple[Any, Any]]
# In this encoding every byte is a character, so the bytes can be had back and decoded here.
_BYTES = "ISO-8859-1"


def read_sas(content: bytes, request: Request) -> Contents:
    return _read_declared(pyreadstat.read_sas7bdat, content, request)


def read_stata(content: bytes, request: Request) -> Contents:
    tagged = content.startswith(b"<stata_dta>")
    # The value labels come last, so a file that lost them would still give its numbers.
    if tagged and b"</stata_dta>" not in content[-100:]:
        raise damaged(request.name, "a Stata file")
    if tagged and b"<release>117<" not in content[:50]:
        return _read_declared(pyreadstat.read_dta, content, request)
    return read_undeclared(pyreadstat.read_dta, content, request)


def read_spss(content: bytes, request: Request) -> Contents:
    return _read_declared(pyreadstat.read_sav, content, request)


def read_undeclared(read: Reader, content: bytes, request: Request) -> Contents:
    """Read a file that does not say, or says wrongly, how its text is encoded."""
    return _read(read, content, request, _BYTES)


def _read_declared(read: Reader, content: bytes, request: Request) -> Contents:
    if not request.encoding:
        try:
            return _read(read, content, request, None)
        except (UnicodeDecodeError, pyreadstat.ReadstatError) as error:
            if not any(word in str(error) for word in ("decode", "encoding", "character set")):
                raise
    return read_undeclared(read, content, request)


def _read(read: Reader, content: bytes, request: Request, encoding: str | None) -> Contents:
    name = request.name
    _, about = read(io.BytesIO(content), metadataonly=True, encoding=encoding, output_format="dict")
    stated, width = about.number_rows or 0, about.number_columns
    check_shape(name, stated, width)
    check_unpacked_size(name, stated * sum(about.variable_storage_width.values()) // 4)
    # Some files state no count of rows. One row too many is enough to refuse them.
    most = 0 if stated else min(MOST_ROWS, MOST_CELLS // max(width, 1)) + 1
    options = {"encoding": encoding, "output_format": "dict", "row_limit": most}
    try:
        columns, about = read(io.BytesIO(content), **options)
        undated = []
    except UnicodeDecodeError:
        raise
    except (OverflowError, ValueError):
        columns, about = read(io.BytesIO(content), disable_datetime_conversion=True, **options)
        undated = _restore_dates(partial(read, **options), content, columns, about)
    rows = len(next(iter(columns.values()), ()))
    check_shape(name, rows, width)
    if rows < stated:
        raise damaged(name, "a whole data set")
    found = _contents(columns, about, request, recode=encoding is not None)
    for place in (list(columns).index(column) for column in undated):
        # As text that is no number, so that it is refused as an outcome or a time.
        codes, distinct = pd.factorize(found.frame.iloc[:, place])
        found.frame.isetitem(place, text_column(codes, (f"date code {code:.15g}" for code in distinct)).array)
        note = Notice(
            "impossible-date",
            "{file}: the column {column} holds an impossible date, so its dates were not read.",
            file=name,
            column=str(found.frame.columns[place]),
        )
        found = found.remarked([note])
    return with_decimal_points(found, request)


def _restore_dates(read: Reader, content: bytes, columns: dict[str, Any], about: Any) -> list[str]:
    """Put dates back in place of their numbers. Returns the columns where that cannot be done."""
    formats, kinds = about.original_variable_types, about.readstat_variable_types
    alike: dict[str, list[str]] = {}
    for column in columns:
        if kinds[column] != "string":
            alike.setdefault(formats[column], []).append(column)
    undated, groups = [], list(alike.values())
    while groups:
        group = groups.pop()
        try:
            columns.update(read(io.BytesIO(content), usecols=group)[0])
        except (OverflowError, ValueError):
            if len(group) == 1:
                undated += group
            else:
                groups += [[column] for column in group]
    return undated


def _contents(columns: dict[str, Any], about: Any, request: Request, *, recode: bool) -> Contents:
    kinds, labelled = about.readstat_variable_types, about.variable_value_labels
    texts = {
        column: pd.factorize(np.array(values, dtype=object))
        for column, values in columns.items()
        if kinds[column] == "string"
    }
    encoding = Encoding(_BYTES)
    if recode:
        words = [*columns, *(word for _, distinct in texts.values() for word in distinct)]
        words += [label for labels in labelled.values() for label in labels.values()]
        encoding = unmarked_encoding("\n".join(words).encode(_BYTES), request)

    def spelt(text: str) -> str:
        try:
            return text.encode(_BYTES).decode(encoding.name) if recode else text
        except UnicodeDecodeError:
            raise InputError(
                Notice(
                    "wrong-encoding",
                    "{file} is not in {encoding}. Check {--encoding}.",
                    file=request.name,
                    encoding=encoding.name,
                )
            ) from None

    frame, value_labels = {}, ValueLabels()
    for column, values in columns.items():
        if column in texts:
            codes, distinct = texts[column]
            frame[spelt(column)] = text_column(codes, map(spelt, distinct))
        else:
            frame[spelt(column)] = _numbers_or_dates(values, single=kinds[column] == "float")
        # Stata's labels for .a to .z come under letters, and label no number.
        labels = {
            spelt(code) if isinstance(code, str) else code: spelt(label).strip()
            for code, label in labelled.get(column, {}).items()
            if isinstance(code, str) == (column in texts)
        }
        if labels:
            value_labels[spelt(column)] = dict(sorted(labels.items()))
    return Contents(pd.DataFrame(frame), warnings=encoding.warnings, value_labels=value_labels)


def _numbers_or_dates(values: Any, *, single: bool) -> pd.Series:
    try:
        numbers = np.asarray(values, dtype=float)
    except TypeError:
        return as_text(np.array(values, dtype=object))
    return pd.Series(widened(numbers) if single else numbers)
