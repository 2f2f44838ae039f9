"""Columns from files that state their types."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
import pyarrow as pa

from samon_core.arrays import Floats
from samon_core.data.formats.grid import trimmed


def text_column(codes: np.ndarray, distinct: Iterable[str]) -> pd.Series:
    """Text from each row's place in `distinct`. The code −1 is a blank."""
    texts = trimmed(pa.array([*distinct, ""], pa.large_string()))
    return pd.Series(texts.take(np.where(codes < 0, len(texts) - 1, codes)), dtype="str")


def as_text(column: pd.Series | np.ndarray) -> pd.Series:
    """Dates become text too, so that they are never taken for scores."""
    codes, distinct = pd.factorize(column)
    return text_column(codes, (str(value).removesuffix(" 00:00:00") for value in distinct))


def factor_column(codes: np.ndarray, levels: Iterable[str]) -> pd.Series:
    """A Categorical in the order of `levels`. The code −1, or a blank level, is missing."""
    texts = trimmed(pa.array([*levels, ""], pa.large_string())).to_pylist()
    places, distinct = pd.factorize(np.array([text or None for text in texts], dtype=object))
    return pd.Series(pd.Categorical.from_codes(places[codes], distinct, ordered=True))


def widened(values: np.ndarray) -> Floats:
    """Single-precision numbers as they were typed: 6.1, and not 6.099999904632568."""
    distinct, codes = np.unique(values.astype(np.float32), return_inverse=True)
    # From 2²⁴ up they are whole numbers, such as identifiers, which the shortest spelling would round.
    return np.where(abs(distinct) < 2**24, distinct.astype(str).astype(float), distinct)[codes]
