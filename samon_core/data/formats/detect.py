"""Know a file's format by its first bytes, since endings lie: many an ".xls" export is text."""

import re
from importlib import import_module
from pathlib import PurePath

from samon_core.data.formats.contents import Contents, Request, damaged, reading
from samon_core.data.formats.packed import unpacked
from samon_core.errors import InputError

# The first bytes, what to call the file, and its reader. Modules are imported on demand: some are slow.
_FORMATS = (
    (rb"PK\x03\x04|\xd0\xcf\x11\xe0", "a workbook", "workbook.read_workbook"),
    (rb"HEADER RECORD\*{7}LIB", "a SAS transport file", "xport.read_xport"),
    (rb"\0{12}\xc2\xea\x81\x60", "a SAS data set", "statistical.read_sas"),
    (rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01", "a Stata file", "statistical.read_stata"),
    (rb"\$FL[23]", "an SPSS file", "statistical.read_spss"),
    (rb"(RDX[23]\n)?X\n\0\0\0[\x02\x03]", "an R data file", "r_data.read_r"),
    (rb"PAR1[\x00-\x1f]", "a Parquet file", "parquet.read_parquet"),
)
_TEXT = ("text", "delimited.read_delimited")
_AS_CSV = "Save the data as CSV."
_FOREIGN = (
    (rb"\*\*COMPRESSED\*\*", "a SAS CPORT file", "Export it with the XPORT engine, or as .sas7bdat."),
    (rb"\0{12}\xc2\xea\x81\x63", "a SAS catalogue of formats", "Choose the .sas7bdat file."),
    (rb"RD[AB][23]\r?\n|[AB]\r?\n[23]\r?\n\d{6}", "an R file in text form", "Save it without ascii = TRUE."),
    (rb"(?s).{0,200}SPSS PORT FILE", "an SPSS portable file", "Save it as .sav."),
    (rb"%PDF-", "a PDF document", _AS_CSV),
    (rb"\{\\rtf", "an RTF document", _AS_CSV),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", "a picture", _AS_CSV),
    (rb"ARROW1|FEA1", "a Feather file", "Save the data as Parquet or CSV."),
    (rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd", "an archive", "Unpack it, and choose the data file inside."),
    (rb"(?i)(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table)", "a web page or XML", "Save it as .xlsx or CSV."),
    (rb'(\xef\xbb\xbf)?\s*(\[\s*)?\{\s*"', "JSON", _AS_CSV),
)
_NEVER_TEXT = re.compile(r"\.(xls[xm]|ods|xpt|sas7bdat|dta|z?sav|rda|rdata|rds|parquet)")


def read_contents(content: bytes, request: Request) -> Contents:
    content = unpacked(request.name, content)
    kind, reader = _format_of(request.name, content[:2000])
    module, function = reader.split(".")
    read = getattr(import_module(f"{__package__}.{module}"), function)
    with reading(request.name, kind):
        return read(content, request)


def _format_of(name: str, start: bytes) -> tuple[str, str]:
    for pattern, kind, reader in _FORMATS:
        if re.match(pattern, start):
            return kind, reader
    for pattern, kind, remedy in _FOREIGN:
        if re.match(pattern, start):
            raise InputError(f"{name} is {kind}, which cannot be read. {remedy}")
    ending = PurePath(name).suffix.lower()
    if _NEVER_TEXT.fullmatch(ending) and len(start.splitlines()) < 2:
        raise damaged(name, f"a {ending} file")
    return _TEXT
