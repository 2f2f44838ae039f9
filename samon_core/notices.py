"""Notes, warnings and errors as data, so that the terminal, a page and a report can each word them."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Self

from samon_core.text import listing

_PLACE = re.compile(r"\{([\w-]+)\}")


@dataclass(frozen=True)
class Private:
    """Words that name subjects, or quote a file's cells. A report withholds them unless asked not to."""

    text: str
    subjects: tuple[str, ...] = ()


@dataclass(frozen=True)
class Typed:
    """Words that the user wrote, in which a report looks for identifiers."""

    text: str


@dataclass(frozen=True)
class Option:
    """An option that mends the matter, by its name in Python. `typed` is how to write it, if not plainly."""

    name: str
    typed: str = ""

    @property
    def text(self) -> str:
        return self.typed or f"--{self.name.replace('_', '-')}"


Marked = Private | Typed | Option
Field = str | Marked


class Notice(str):
    """A sentence that knows its kind and what it was made from.

    It is the text that the terminal shows, so `warnings` and `notes` are lists of text. The template is
    always our own literal: whatever comes from a user or a file goes in a field, which may be another notice.
    Joining notices as strings loses their fields, and with them what a report must withhold: use `joined`.
    In a template, `{--visit-order}` is short for a field that holds `Option("visit_order")`.

    >>> Notice("no-baseline", "Left out: {who}.", who=Private("7003", ("7003",))).subjects
    ('7003',)
    """

    kind: str
    template: str
    fields: Mapping[str, Field]

    def __new__(cls, kind: str, template: str, /, **fields: Field) -> Self:
        for place in places_in(template):
            if place.startswith("--"):
                fields[place] = Option(place[2:].replace("-", "_"))
        notice = super().__new__(cls, _filled(template, fields, lambda field: field.text, {}))
        notice.kind, notice.template, notice.fields = kind, template, fields
        return notice

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Notice, self.kind, self.template, **self.fields), ()

    def worded(self, word: Callable[[Marked], str], templates: Mapping[str, str] | None = None) -> str:
        """The text with each marked field as `word` gives it, and another template for some kinds."""
        templates = templates or {}
        template = templates.get(self.kind, self.template)
        # A notice from a saved file has the fields that its kind had when it was saved.
        if not self.fields.keys() >= set(places_in(template)):
            template = self.template
        return _filled(template, self.fields, word, templates)

    def marked(self) -> Iterator[Marked]:
        """The marked fields, with those of the notices within."""
        for field in self.fields.values():
            if isinstance(field, Notice):
                yield from field.marked()
            elif not isinstance(field, str):
                yield field

    @property
    def subjects(self) -> tuple[str, ...]:
        return tuple(name for field in self.marked() if isinstance(field, Private) for name in field.subjects)

    @property
    def option(self) -> str | None:
        """The first option that it names."""
        return next((field.name for field in self.marked() if isinstance(field, Option)), None)


def _filled(
    template: str, fields: Mapping[str, Field], word: Callable[[Marked], str], templates: Mapping[str, str]
) -> str:
    def text(field: Field) -> str:
        if isinstance(field, Notice):
            return field.worded(word, templates)
        return field if isinstance(field, str) else word(field)

    return _PLACE.sub(lambda place: text(fields[place[1]]), template)


def naming(subjects: Sequence[str], most: int | None = 12) -> Private:
    """A list of subjects that knows them all, even where its text is cut short after `most`."""
    return Private(listing(subjects, most), tuple(subjects))


def places_in(template: str) -> list[str]:
    """The name of the field at each place in a template."""
    return _PLACE.findall(template)


def joined(parts: Iterable[Field], separator: str = "") -> Notice:
    """`separator.join(parts)`, which keeps the parts' fields. The separator is our own literal."""
    fields = {f"part{number}": part for number, part in enumerate(parts, 1)}
    return Notice("joined", separator.join(f"{{{name}}}" for name in fields), **fields)


def kind_of(text: str) -> str:
    """A notice's kind; "other" for plain text, which a program may put in a trial that it builds."""
    return text.kind if isinstance(text, Notice) else "other"
