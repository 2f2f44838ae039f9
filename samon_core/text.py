"""Small pieces of wording shared by messages and results."""

import unicodedata
from collections.abc import Sequence


def listing(items: Sequence[object], most: int | None = 12) -> str:
    """'a, b and c', cut short after `most` items with a count of the rest."""
    words = [str(item) for item in items]
    if most is not None and len(words) > most:
        words = [*words[:most], f"{len(words) - most:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def plain_number(value: float) -> str:
    """A setting or a score as a person would write it: 4, 0.5, −10."""
    return f"{value + 0.0:.6g}".replace("-", "−")


def composed(text: str) -> str:
    """With each accent as a keyboard types it. macOS stores a file's name with its accents apart."""
    return unicodedata.normalize("NFC", text)


def folded(label: str) -> str:
    """The same for labels that differ only in capitals, in spaces, or in how an accent is encoded."""
    return "".join(composed(label).casefold().split())
