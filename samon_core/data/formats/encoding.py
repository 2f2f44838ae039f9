"""Which characters a file's bytes stand for."""

import codecs
import re
from dataclasses import dataclass
from itertools import islice

from samon_core.data.choice import NeedsChoice
from samon_core.data.formats.contents import Request
from samon_core.errors import InputError
from samon_core.notices import Notice, Private
from samon_core.text import listing

CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257")
CODE_PAGES_ASIAN = ("cp932", "gb18030", "cp949", "cp950")
_CANDIDATES = (*CODE_PAGES, *CODE_PAGES_ASIAN, "mac_roman", "cp850")
# UTF-32 comes first, since one of its marks starts with one of UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_WORD = re.compile(rb"[A-Za-z\x80-\xff]{1,60}")
# Three accents in a row, or a symbol inside a word, are not Western European spelling.
_NOT_WESTERN = re.compile(r"[À-ÿ]{3}|[A-Za-zÀ-ÿ][¡-¬®-¿×÷ƒ†‡ˆ‰‹˜›‚„][A-Za-zÀ-ÿ]|[^\0-\x7f]{4}")


@dataclass(frozen=True)
class Encoding:
    name: str
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def text_encoding(content: bytes, request: Request) -> Encoding:
    """The encoding of a text file. What the file marks outranks what was asked for."""
    for mark, name in _MARKS.items():
        if content.startswith(mark):
            return Encoding(name)
    start = content[:2000]
    if not request.encoding:
        for name, high, low in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
            if start[high::2].count(0) > len(start) / 8 + 1 + 10 * start[low::2].count(0):
                return Encoding(name, (Notice("utf-16", "{file}: read as UTF-16 text.", file=request.name),))
        if b"\0" in start:
            raise not_text(request.name)
    return unmarked_encoding(content, request)


def unmarked_encoding(content: bytes, request: Request) -> Encoding:
    """UTF-8 if the bytes allow it, or else the likeliest code page. Only labels depend on that guess."""
    if request.encoding or content.isascii() or _decodes(content, "utf-8"):
        return Encoding(request.encoding or "utf-8")
    lines = (match.group() for match in re.finditer(rb"[^\r\n]{1,5000}", content))
    sample = list(islice(dict.fromkeys(islice((s for s in lines if not s.isascii()), 5000)), 500))
    words = list(dict.fromkeys(w for line in sample for w in _WORD.findall(line) if not w.isascii()))
    possible = [name for name in _CANDIDATES if _decodes(content, name)]
    if "cp1252" in possible and not _NOT_WESTERN.search(b" ".join(words).decode("cp1252")):
        _check_not_mixed(request.name, words)
        name = "cp1252"
    else:
        name = _likeliest(request.name, b"\n".join(words), possible)
    examples = listing([repr(word.decode(name, "replace")) for word in words[:3]])
    remark = Notice(
        "guessed-encoding",
        "{file} is not in UTF-8, and was read in the code page {encoding}, which gives {examples}. If "
        "that is misspelt, set {--encoding}.",
        file=request.name,
        encoding=name,
        examples=Private(examples),
    )
    return Encoding(name, warnings=(remark,))


def decoded(content: bytes, encoding: str, name: str) -> str:
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(
            Notice(
                "wrong-encoding",
                "{file}, line {line} is not valid {encoding}. Check {--encoding} and that the file is whole, "
                "or save the data as CSV in UTF-8.",
                file=name,
                line=str(line),
                encoding=encoding,
            )
        ) from None


def not_text(name: str) -> InputError:
    return InputError(
        f"{name} is not a text file, nor of another format that can be read. Save the data as CSV in UTF-8."
    )


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _check_not_mixed(name: str, words: list[bytes]) -> None:
    """One label in two encodings would be read as two arms."""
    if in_utf8 := [word.decode() for word in words if _decodes(word, "utf-8")]:
        raise InputError(
            Notice(
                "mixed-encodings",
                "{file} is partly in UTF-8, as in {word}, and partly in another encoding. Save all of it as "
                "UTF-8, or set {--encoding}.",
                file=name,
                word=Private(repr(in_utf8[0])),
            )
        )


def _likeliest(name: str, words: bytes, possible: list[str]) -> str:
    from charset_normalizer import from_bytes

    _check_not_mixed(name, [word for word in words.split() if re.search(rb"[A-Za-z]\xc3|\xc3.[a-z]", word)])
    best = from_bytes(words, cp_isolation=possible).best()
    if best is None or best.encoding not in possible:
        raise NeedsChoice(
            Notice(
                "which-encoding",
                "{file} is not in UTF-8, and its code page is not clear. Set {--encoding} to one of {names}, "
                "or save the data as CSV in UTF-8.",
                file=name,
                names=listing(possible, None),
            ),
            "encoding",
            possible,
        )
    return best.encoding
