"""R's .rda, .RData and .rds files: data frames, tibbles and matrices."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from rdata.parser import CharFlags, RObject, RObjectType

from samon_core.data.cells import label_of
from samon_core.data.formats.contents import ROW_NAMES, Contents, Request, ValueLabels, choose_sheet
from samon_core.data.formats.decimals import with_decimal_points
from samon_core.data.formats.encoding import unmarked_encoding
from samon_core.data.formats.r_objects import NULL, pairs, parse
from samon_core.data.formats.typed import as_text, factor_column, text_column
from samon_core.data.limits import check_shape
from samon_core.errors import InputError
from samon_core.notices import Notice
from samon_core.text import listing

_ATOMIC = (RObjectType.LGL, RObjectType.INT, RObjectType.REAL, RObjectType.STR)


def read_r(content: bytes, request: Request) -> Contents:
    saved = parse(request.name, content).object
    objects = pairs(saved) if content.startswith(b"RDX") else {"": saved}
    reader = _Reader(request)
    tables = dict(reader.tables(objects))
    if not tables:
        raise InputError(
            f"{request.name} holds no data frame or matrix. Save the data frame itself, with saveRDS()."
        )
    unnamed = list(tables) == [""]
    chosen, notes = ("", ()) if unnamed else choose_sheet(request, list(tables), [], "object")
    found = replace(reader.contents(tables[chosen]), sheets=() if unnamed else tuple(tables), sheet=chosen)
    return with_decimal_points(found.remarked(notes), request)


class _Reader:
    """Turns R's vectors into columns, and gathers what there is to say of them."""

    def __init__(self, request: Request) -> None:
        self.request = request
        self.warnings: tuple[str, ...] = ()
        self.code_page: str | None = None

    def tables(self, objects: dict[str, RObject]) -> Iterator[tuple[str, RObject]]:
        """The tables among the objects, and those in a plain list, which are called list$name."""
        for name, node in objects.items():
            if self._is_table(node):
                yield name, node
            elif node.info.type is RObjectType.VEC and not self._attribute(node, "class"):
                names = self._attribute(node, "names")
                for place, item in enumerate(node.value):
                    if self._is_table(item):
                        inner = (names and names[place]) or place + 1
                        yield f"{name}${inner}".removeprefix("$"), item

    def contents(self, node: RObject) -> Contents:
        name, notes, labels = self.request.name, [], ValueLabels()
        if node.info.type is RObjectType.VEC:
            row_names = pairs(node.attributes)["row.names"]
            rows = _row_count(row_names)
            check_shape(name, rows, len(node.value))
            named = list(zip(self._attribute(node, "names"), node.value, strict=True))
            plain = [(n, vector) for n, vector in named if _is_column(vector, rows)]
            if others := [n for n, vector in named if not _is_column(vector, rows)]:
                notes.append(
                    Notice(
                        "unreadable-columns",
                        "{file}: left out {columns}, which hold lists or matrices.",
                        file=name,
                        columns=listing(others),
                    )
                )
            columns = [(n, self._column(vector)) for n, vector in plain]
            labels = {n: found for n, vector in plain if (found := self._value_labels(vector))}
        else:
            columns, row_names = self._matrix(node)
        if row_names.info.type is RObjectType.STR:
            columns.insert(0, (ROW_NAMES, self._column(row_names)))
            notes.append(
                Notice(
                    "row-names",
                    "{file}: R's row names are in the column {column}.",
                    file=name,
                    column=repr(ROW_NAMES),
                )
            )
        frame = pd.DataFrame({place: column for place, (_, column) in enumerate(columns)})
        frame = frame.set_axis([heading for heading, _ in columns], axis="columns")
        return Contents(frame, notes=tuple(notes), warnings=self.warnings, value_labels=labels)

    def _is_table(self, node: RObject) -> bool:
        if node.info.type is RObjectType.VEC:
            return "data.frame" in self._attribute(node, "class")
        return node.info.type in _ATOMIC and len(self._attribute(node, "dim")) == 2

    def _matrix(self, node: RObject) -> tuple[list[tuple[str, pd.Series]], RObject]:
        attributes = pairs(node.attributes)
        rows, width = map(int, attributes["dim"].value)
        check_shape(self.request.name, rows, width)
        row_names, headings = attributes["dimnames"].value if "dimnames" in attributes else (NULL, NULL)
        names = self._texts(headings) or [f"V{place + 1}" for place in range(width)]
        cells = self._column(node)
        parts = [cells[place * rows : (place + 1) * rows].reset_index(drop=True) for place in range(width)]
        return list(zip(names, parts, strict=True)), row_names

    def _column(self, vector: RObject) -> pd.Series:
        if vector.info.type is RObjectType.STR:
            codes, _ = pd.factorize(np.fromiter(map(id, vector.value), np.int64, len(vector.value)))
            firsts = np.unique(codes, return_index=True)[1]
            return text_column(codes, self._strings([vector.value[first] for first in firsts]))
        classes, values = self._attribute(vector, "class"), _numbers(vector)
        if "factor" in classes:
            return factor_column(np.nan_to_num(values).astype(int) - 1, self._attribute(vector, "levels"))
        if "integer64" in classes:
            whole = vector.value.view(np.int64)
            return as_text(pd.Series(whole, dtype="Int64").mask(whole == np.iinfo(np.int64).min))
        if "Date" in classes or "POSIXct" in classes:
            seconds = np.where(np.isfinite(values), values, np.nan) * (86400 if "Date" in classes else 1)
            return as_text(pd.Series(seconds.astype("datetime64[s]")))
        if vector.info.type is RObjectType.LGL:
            return text_column(np.nan_to_num(values, nan=-1).astype(int), ["FALSE", "TRUE"])
        # haven keeps SPSS's user-defined missing values as numbers, and lists them.
        attributes = pairs(vector.attributes)
        if "na_values" in attributes:
            values[np.isin(values, _numbers(attributes["na_values"]))] = np.nan
        if "na_range" in attributes:
            low, high = _numbers(attributes["na_range"])
            values[(low <= values) & (values <= high)] = np.nan
        return pd.Series(values)

    def _value_labels(self, vector: RObject) -> dict[object, str]:
        """The labels that haven keeps from Stata and SPSS."""
        codes = pairs(vector.attributes).get("labels")
        if codes is None or codes.info.type not in _ATOMIC:
            return {}
        labelled = zip(self._column(codes).tolist(), self._attribute(codes, "names"), strict=False)
        return dict(sorted(pair for pair in labelled if not pd.isna(pair[0])))

    def _attribute(self, node: RObject, name: str) -> list[str]:
        return self._texts(pairs(node.attributes).get(name, NULL))

    def _texts(self, vector: RObject) -> list[str]:
        if vector.info.type is RObjectType.STR:
            return self._strings(vector.value)
        if vector.info.type not in _ATOMIC:
            return []
        return ["" if np.isnan(number) else label_of(f"{number:.15g}") for number in _numbers(vector)]

    def _strings(self, strings: list[RObject]) -> list[str]:
        """A string is marked as UTF-8 or Latin-1, or is in the code page of the computer that saved it."""
        marks = int(CharFlags.UTF8 | CharFlags.LATIN1)
        unmarked = b"\n".join(s.value for s in strings if s.value and not s.info.gp & marks)
        if self.code_page is None and not unmarked.isascii():
            encoding = unmarked_encoding(unmarked, self.request)
            self.code_page, self.warnings = encoding.name, encoding.warnings
        # R itself reads its Latin-1 as Windows-1252.
        encodings = {0: self.code_page or "ascii", CharFlags.UTF8: "utf-8", CharFlags.LATIN1: "cp1252"}
        return [(s.value or b"").decode(encodings[s.info.gp & marks], "backslashreplace") for s in strings]


def _numbers(vector: RObject) -> np.ndarray:
    values = np.array(np.ma.getdata(vector.value), dtype=float)
    # R's NA is a signalling NaN, which would make later arithmetic warn.
    values[np.ma.getmaskarray(vector.value) | np.isnan(values)] = np.nan
    return values


def _is_column(vector: RObject, rows: int) -> bool:
    return vector.info.type in _ATOMIC and len(vector.value) == rows


def _row_count(row_names: RObject) -> int:
    """R stores the row names 1 to n as NA and ±n."""
    values = row_names.value
    compact = row_names.info.type is RObjectType.INT and len(values) == 2 and np.ma.is_masked(values)
    return abs(int(values[1])) if compact else len(values)
