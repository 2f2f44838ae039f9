"""A note or a warning as JSON, and back, with the fields that a report must withhold."""

from collections import Counter
from typing import Any

from samon_core.notices import Field, Notice, Option, Private, Typed, places_in

_DEEPEST = 20  # notices within notices; ours go four deep
_MOST_USES = 5  # of one field in a template


def notice_document(text: str) -> Any:
    """Plain text as it is, and a notice as its kind, template and fields."""
    if not isinstance(text, Notice):
        return text
    fields = {name: _field_document(field) for name, field in text.fields.items()}
    return {"kind": text.kind, "template": text.template, "fields": fields}


def _field_document(field: Field) -> Any:
    match field:
        case Private():
            return {"private": field.text, "subjects": list(field.subjects)}
        case Typed():
            return {"typed": field.text}
        case Option():
            return {"option": field.name, "written": field.typed}
    return notice_document(field)


def notice_from(document: Any) -> str:
    """What `notice_document` was given. Raises ValueError for a document that it could not have made."""
    text = _field_from(document, _DEEPEST)
    if not isinstance(text, str):
        raise ValueError("a notice was expected")
    return text


def _field_from(document: Any, depth: int) -> Field:
    match document:
        case str():
            return document
        case {"private": str(text), "subjects": list(names)} if all(isinstance(name, str) for name in names):
            return Private(text, tuple(names))
        case {"typed": str(text)}:
            return Typed(text)
        case {"option": str(name), "written": str(written)}:
            return Option(name, written)
        case {"kind": str(kind), "template": str(template), "fields": dict(fields)} if depth:
            found = {name: _field_from(field, depth - 1) for name, field in fields.items()}
            _check_places(template, found)
            return Notice(kind, template, **found)
    raise ValueError("a notice is described wrongly")


def _check_places(template: str, fields: dict[str, Field]) -> None:
    for name, uses in Counter(places_in(template)).items():
        if name not in fields and not name.startswith("--"):
            raise ValueError(f"a notice has no field {name!r}")
        # A field used over and over, at each depth, would make a vast text from a small file.
        if uses > (1 if isinstance(fields.get(name), Notice) else _MOST_USES):
            raise ValueError(f"a notice repeats its field {name!r}")
