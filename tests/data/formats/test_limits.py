"""Small files that unpack large are refused before the memory is spent."""

import bz2
import gzip
import io
import lzma
import struct
import subprocess
import sys
import tomllib
import zipfile

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from samon_core.data.limits import MOST_FILE_BYTES, MOST_UNPACKED_BYTES, check_file_size
from samon_core.errors import InputError
from tests.support.places import ROOT
from tests.support.saving import WIDE, as_ods, as_xlsx, frame_of

UNDER_A_CAP = """
import resource, sys
resource.setrlimit(resource.RLIMIT_DATA, (900 * 2**20,) * 2)
from samon_core.data.formats.table import Source, read_table
from samon_core.errors import InputError
try:
    read_table(Source("trial", sys.stdin.buffer.read()))
except InputError as error:
    print(error)
"""
MEGABYTE = b"0" * 2**20


def packed(compress):
    return compress(MEGABYTE) * (MOST_UNPACKED_BYTES // len(MEGABYTE) + 1)


def parquet(column):
    stream = io.BytesIO()
    pq.write_table(pa.table({"a": column}), stream, store_schema=False)
    return stream.getvalue()


def workbook_with_a_large_part():
    stream = io.BytesIO(as_xlsx({"Data": WIDE}))
    archive = zipfile.ZipFile(stream, "a", zipfile.ZIP_DEFLATED, compresslevel=1)
    with archive, archive.open("xl/worksheets/sheet2.xml", "w") as part:
        for _ in range(MOST_FILE_BYTES // len(MEGABYTE)):
            part.write(MEGABYTE)
    return stream.getvalue()


def stata_that_claims_many_rows():
    stream = io.BytesIO()
    frame_of(WIDE).to_stata(stream, version=114)
    return stream.getvalue()[:6] + struct.pack("<i", 2**30) + stream.getvalue()[10:]


def r_sequence(length):
    """What saveRDS(1:length) writes."""

    def symbol(text):
        return struct.pack(">4i", 2, 1, 0x40009, len(text)) + text

    start = b"X\n" + struct.pack(">4i", 3, 0x40000, 0x30500, 5) + b"UTF-8" + struct.pack(">i", 238)
    kind = symbol(b"compact_intseq") + symbol(b"base") + struct.pack(">5i", 2, 13, 1, 13, 254)
    return start + kind + struct.pack(">2i3di", 14, 3, length, 1, 1, 254)


LARGE = {
    "gzip": lambda: packed(gzip.compress),
    "bzip2": lambda: packed(bz2.compress),
    "xz": lambda: packed(lzma.compress),
    "rows of text": lambda: b"a,b\n" + b"1,2\n" * 6_000_000,
    "columns of text": lambda: b"a," * 30_000 + b"\n" + b"1," * 30_000,
    "one line": lambda: b"," * 50_000_000,
    "zip": workbook_with_a_large_part,
    "far cell": lambda: as_xlsx({"Data": [*WIDE * 200, [None] * 16_000 + [1]]}),
    "shared string": lambda: as_xlsx({"Data": [["x" * 32_000] * 10] * 4000}),
    "repeated rows": lambda: as_ods({"Data": WIDE}, repeats=10**9),
    "parquet rows": lambda: parquet(pa.nulls(6_000_000, pa.int8())),
    "parquet text": lambda: parquet(pa.DictionaryArray.from_arrays(np.zeros(5000, int), ["x" * 500_000])),
    "stata": stata_that_claims_many_rows,
    "r sequence": lambda: r_sequence(2e9),
}


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap on memory")
@pytest.mark.parametrize("kind", LARGE)
def test_what_is_too_large_is_refused_under_a_cap_on_memory(kind):
    one_thread = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "ARROW_DEFAULT_MEMORY_POOL": "system"}
    command = [sys.executable, "-c", UNDER_A_CAP]
    run = subprocess.run(command, input=LARGE[kind](), capture_output=True, cwd=ROOT, env=one_thread)
    assert b"than the limit of" in run.stdout, run.stdout + run.stderr


def test_the_file_limit_is_the_upload_limit():
    config = tomllib.loads((ROOT / ".streamlit/config.toml").read_text("utf-8"))
    check_file_size("trial.csv", config["server"]["maxUploadSize"] * 2**20)
    with pytest.raises(InputError, match=r"trial\.csv is larger than the limit of 500 MB"):
        check_file_size("trial.csv", MOST_FILE_BYTES + 1)
