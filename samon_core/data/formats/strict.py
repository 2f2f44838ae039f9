"""Strict Open XML workbooks, which differ from the usual kind by the names of their namespaces."""

import io
import zipfile

_NAMESPACES = {
    b"//purl.oclc.org/ooxml/spreadsheetml/main": b"//schemas.openxmlformats.org/spreadsheetml/2006/main",
    b"//purl.oclc.org/ooxml/officeDocument/relationships": (
        b"//schemas.openxmlformats.org/officeDocument/2006/relationships"
    ),
    b"//purl.oclc.org/ooxml/drawingml/": b"//schemas.openxmlformats.org/drawingml/2006/",
}


def is_strict(archive: zipfile.ZipFile) -> bool:
    return next(iter(_NAMESPACES)) in archive.read("xl/workbook.xml")


def as_transitional(archive: zipfile.ZipFile) -> bytes:
    """The same workbook in the usual namespaces."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for part in dict.fromkeys(archive.namelist()):
            content = archive.read(part)
            for strict, usual in _NAMESPACES.items():
                content = content.replace(strict, usual)
            copy.writestr(part, content)
    return stream.getvalue()
