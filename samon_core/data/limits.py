"""How much is read. Each limit is far above a real trial, and is checked before the memory is spent."""

from samon_core.errors import InputError

MOST_FILE_BYTES = 500 * 2**20  # as the app's upload limit
MOST_UNPACKED_BYTES = 1000 * 2**20
MOST_ROWS = 5_000_000
MOST_COLUMNS = 20_000
MOST_CELLS = 100_000_000
MOST_WORKBOOK_CELLS = 10_000_000  # a workbook's cell takes thirty times as long to read as a CSV file's
MOST_SUBJECTS = 200_000
MOST_VISITS = 200

KEEP_LESS = "Save only the rows and columns that the analysis needs."


def check_file_size(name: str, size: int) -> None:
    if size > MOST_FILE_BYTES:
        raise InputError(f"{name} is larger than the limit of {MOST_FILE_BYTES >> 20:,} MB. {KEEP_LESS}")


def check_unpacked_size(name: str, size: int, most: int = MOST_UNPACKED_BYTES) -> None:
    if size > most:
        raise InputError(f"{name} unpacks to more than the limit of {most >> 20:,} MB. {KEEP_LESS}")


def check_shape(name: str, rows: int, columns: int, most_cells: int = MOST_CELLS) -> None:
    for count, most, unit in (
        (rows, MOST_ROWS, "rows"),
        (columns, MOST_COLUMNS, "columns"),
        (rows * columns, most_cells, "cells"),
    ):
        if count > most:
            raise InputError(f"{name} has more than the limit of {most:,} {unit}. {KEEP_LESS}")
