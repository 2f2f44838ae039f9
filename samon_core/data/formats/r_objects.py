"""R's saved objects, as rdata parses them, kept within the limits."""

import io
import struct
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
from rdata.parser import DEFAULT_ALTREP_MAP, RData, RObject, RObjectInfo, RObjectType
from rdata.parser._parser import parse_r_object_info
from rdata.parser._xdr import ParserXDR

from samon_core.data.limits import KEEP_LESS, MOST_CELLS, MOST_ROWS
from samon_core.errors import InputError

_MOST_OBJECTS = 500_000
_STRING_START = struct.Struct(">ii")
_string_info = lru_cache(parse_r_object_info)
NULL = RObject(RObjectInfo(RObjectType.NILVALUE, False, False, False, 0, 0), None, None)
# R's codes for kinds of object.
_LIST, _CALL, _BYTECODE, _WEAK_REFERENCE, _RAW = 2, 6, 21, 23, 24
_SHARED_AGAIN, _SHARED, _PERSISTENT, _PACKAGE, _BASE_NAMESPACE, _UNBOUND = 243, 244, 247, 248, 250, 252
_WITH_ATTRIBUTES = 239, 240
_HAS_ATTRIBUTES = 1 << 9
# Fitted models and functions hold these. They are never data, and rdata fails on them.
_PASSED_OVER = {_BYTECODE, _WEAK_REFERENCE, _RAW, _PERSISTENT, _PACKAGE, _BASE_NAMESPACE, _UNBOUND}


def parse(name: str, content: bytes) -> RData:
    parser = _Parser(name, content)
    parsed = parser.parse_all()
    parser.check_complete()
    return parsed


def pairs(node: RObject | None) -> dict[str, RObject]:
    """A pairlist by its tags: a workspace's objects, or an object's attributes."""
    found = {}
    while node is not None and node.info.type is RObjectType.LIST:
        if node.tag is not None:
            symbol = node.tag.referenced_object or node.tag
            found[symbol.value.value.decode(errors="replace")] = node.value[0]
        node = node.value[1]
    return found


class _Parser(ParserXDR):
    """Counts what it builds, and builds each distinct string once, which is twenty times as fast."""

    def __init__(self, name: str, content: bytes) -> None:
        compact = {
            b"compact_intseq": self._sequence,
            b"compact_realseq": self._sequence,
            b"deferred_string": self._deferred,
        }
        super().__init__(
            memoryview(b""), expand_altrep=True, altrep_constructor_dict={**DEFAULT_ALTREP_MAP, **compact}
        )
        self.file = io.BytesIO(content)
        self.file.seek(content.index(b"X\n") + 2)
        self.name, self.content = name, content
        self.objects = self.cells = self.strings = 0

    def parse_R_object(self, references: Any = None, *_: Any, **__: Any) -> RObject:  # type: ignore[override]
        self.objects += 1
        self._spend(0)
        references = [] if references is None else references
        kind = self._next_kind()
        if kind == _LIST:
            return self._pairlist(references)
        if kind not in _PASSED_OVER:
            return super().parse_R_object(references)
        flags = self.parse_int()
        if kind == _RAW:
            self.file.seek(self._length(), io.SEEK_CUR)
        elif kind == _BYTECODE:
            self.parse_int()
            self._pass_bytecode(references)
        elif kind in (_PACKAGE, _PERSISTENT):
            self.parse_int()
            self._parse_vector_value(references)
        if kind in (_PACKAGE, _PERSISTENT, _WEAK_REFERENCE):
            references.append(NULL)
        if flags & _HAS_ATTRIBUTES:
            self.parse_R_object(references)
        return NULL

    def _next_kind(self) -> int:
        return self.content[self.file.tell() + 3]

    def _pairlist(self, references: list[RObject]) -> RObject:
        """In a loop, since a workspace can have more objects than Python allows nested calls."""
        links = []
        while self._next_kind() == _LIST:
            info = parse_r_object_info(self.parse_int())
            attributes = self.parse_R_object(references) if info.attributes else None
            tag = self.parse_R_object(references) if info.tag else None
            links.append((info, self.parse_R_object(references), attributes, tag))
        rest = self.parse_R_object(references)
        for info, value, attributes, tag in reversed(links):
            rest = RObject(info, (value, rest), attributes, tag)
        return rest

    def _pass_bytecode(self, references: list[RObject]) -> None:
        self.parse_R_object(references)
        for _ in range(self._length()):
            if (kind := self.parse_int()) == _BYTECODE:
                self._pass_bytecode(references)
            else:
                self._pass_constant(kind, references)

    def _pass_constant(self, kind: int, references: list[RObject]) -> None:
        """Bytecode writes its calls in a way of its own, in which a repeated part is given by number."""
        while kind in (_SHARED, _LIST, _CALL, *_WITH_ATTRIBUTES):
            if kind == _SHARED:
                _, kind = self.parse_int(), self.parse_int()
            if kind in _WITH_ATTRIBUTES:
                self.parse_R_object(references)
            self.parse_R_object(references)
            self._pass_constant(self.parse_int(), references)
            kind = self.parse_int()
        if kind == _SHARED_AGAIN:
            self.parse_int()
        else:
            self.parse_R_object(references)

    def _parse_array(self, dtype: Any) -> np.ndarray:
        return self._parse_array_values(dtype, self._length())

    def _parse_vector_value(self, *arguments: Any, **options: Any) -> list[RObject]:
        length, values = self._length(), []
        known: dict[bytes, RObject] = {}
        content, place = self.content, self.file.tell()
        for _ in range(length):
            # A string is four bytes of flags, which end in its type, then its length and its bytes.
            if content[place + 3] != RObjectType.CHAR.value or content[place + 2] & 2:
                self.file.seek(place)
                values.append(self.parse_R_object(*arguments, **options))
                place = self.file.tell()
                continue
            flags, size = _STRING_START.unpack_from(content, place)
            whole = content[place : place + 8 + max(size, 0)]
            if whole not in known:
                known[whole] = RObject(_string_info(flags), whole[8:] if size >= 0 else None, None)
                self.strings += 1
                self._spend(0)
            values.append(known[whole])
            place += len(whole)
        self.file.seek(place)
        return values

    def _length(self) -> int:
        length = self.parse_int()
        self._spend(length)
        return length

    def _spend(self, cells: int) -> None:
        if cells < 0:
            raise ValueError("A length is negative.")
        self.cells += cells
        if self.cells > MOST_CELLS or self.strings > MOST_ROWS or self.objects > _MOST_OBJECTS:
            raise InputError(
                f"{self.name} has more than the limit of {MOST_CELLS:,} cells, {MOST_ROWS:,} distinct "
                f"strings or {_MOST_OBJECTS:,} objects. {KEEP_LESS}"
            )

    def _sequence(self, state: RObject) -> tuple[Any, np.ndarray]:
        """R stores 1:n as three numbers, however large n is."""
        length, start, step = state.value
        self._spend(int(length))
        return replace(state.info, attributes=False), np.arange(start, start + step * length, step)

    def _deferred(self, state: RObject) -> tuple[Any, np.ndarray]:
        """R stores as.character(x) as x. The numbers spell the same labels, and keep their NAs."""
        numbers = state.value[0]
        return replace(numbers.info, attributes=False), numbers.value
