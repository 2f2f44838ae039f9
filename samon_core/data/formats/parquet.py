"""Parquet files."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from samon_core.data.formats.contents import ROW_NAMES, Contents, Request
from samon_core.data.formats.decimals import with_decimal_points
from samon_core.data.formats.typed import as_text, factor_column, text_column, widened
from samon_core.data.limits import check_shape, check_unpacked_size
from samon_core.notices import Notice
from samon_core.text import listing


def read_parquet(content: bytes, request: Request) -> Contents:
    name = request.name
    file = pq.ParquetFile(pa.BufferReader(content))
    about, schema = file.metadata, file.schema_arrow
    groups = [about.row_group(index) for index in range(about.num_row_groups)]
    check_shape(name, max(about.num_rows, sum(group.num_rows for group in groups)), about.num_columns)
    check_unpacked_size(name, sum(group.total_byte_size for group in groups))
    plain = [field.name for field in schema if _is_plain(field.type)]
    # Text stays coded until its full size is known: one long string may stand in every row.
    file = pq.ParquetFile(pa.BufferReader(content), read_dictionary=plain, page_checksum_verification=True)
    table = file.read(list(dict.fromkeys(plain)))
    columns = [column.combine_chunks() for column in table.columns]
    check_unpacked_size(name, sum(map(_text_size, columns)))
    factors = {field.name for field in schema if pa.types.is_dictionary(field.type)}
    series = map(_series, columns, [heading in factors for heading in table.column_names])
    names = [ROW_NAMES if heading == "__index_level_0__" else heading for heading in table.column_names]
    found = Contents(pd.DataFrame(dict(enumerate(series))).set_axis(names, axis="columns"))
    if others := [field.name for field in schema if not _is_plain(field.type)]:
        found = found.remarked(
            [
                Notice(
                    "unreadable-columns",
                    "{file}: left out {columns}, which hold lists or raw bytes.",
                    file=name,
                    columns=listing(others),
                )
            ]
        )
    return with_decimal_points(found, request)


def _is_plain(kind: pa.DataType) -> bool:
    return not (kind.num_fields or pa.types.is_fixed_size_binary(kind))


def _text_size(column: pa.Array) -> int:
    if not pa.types.is_dictionary(column.type):
        return 0
    return pc.sum(pc.binary_length(column.dictionary).take(column.indices), min_count=0).as_py()


def _series(column: pa.Array, is_factor: bool) -> pd.Series:
    kind = column.type
    if pa.types.is_dictionary(kind):
        codes = column.indices.cast(pa.int64()).fill_null(-1).to_numpy()
        levels = [raw.decode(errors="replace") for raw in column.dictionary.cast(pa.binary()).to_pylist()]
        return (factor_column if is_factor else text_column)(codes, levels)
    if pa.types.is_floating(kind):
        values = column.to_numpy(zero_copy_only=False)
        return pd.Series(widened(values) if values.dtype == np.float32 else values.astype(float))
    if pa.types.is_decimal(kind):
        return pd.Series(column.cast(pa.string()).cast(pa.float64()).to_numpy(zero_copy_only=False))
    # A long identifier would lose digits as a float, which is what a blank makes of whole numbers.
    if pa.types.is_integer(kind) and column.null_count and (pc.max(column).as_py() or 0) > 2**53:
        return as_text(column.cast(pa.string()).to_pandas())
    if pa.types.is_integer(kind):
        return column.to_pandas()
    return as_text(column.to_pandas())
