"""What a cell holds, whether it came as text or in a typed column."""

import math
import re
import string
from collections.abc import Sequence

import numpy as np
import pandas as pd

from samon_core.arrays import Bools, Floats

_SAS_MISSING = {f".{letter}" for letter in string.ascii_lowercase + "_"}
MISSING_WORDS = frozenset({"", ".", "na", "n/a", "#n/a", "nan", *_SAS_MISSING})
# Stricter than float(), which also takes "1_000" and "infinity".
_NUMBER = re.compile(r"[-+−]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_WHOLE_NUMBER = re.compile(r"^(-?[0-9]+)\.0+$")


def is_missing(text: str) -> bool:
    return text.casefold() in MISSING_WORDS


def number_in(text: str) -> float:
    """The number that the text spells, or NaN."""
    return float(text.replace("−", "-")) if _NUMBER.fullmatch(text) else math.nan


def label_of(value: object) -> str:
    """A cell as a name: its text, with no ".0" after a whole number."""
    return _WHOLE_NUMBER.sub(r"\1", str(value).strip())


def labels_in(column: pd.Series) -> np.ndarray:
    """Each cell as a name, and "" where there is none."""
    codes, distinct = pd.factorize(column)
    # An absent value has the code −1, which picks the entry added at the end.
    return np.array([*map(label_of, distinct.tolist()), ""], dtype=object)[codes]


def numbers_in(column: pd.Series, missing: Sequence[str] = ()) -> tuple[Floats, Bools]:
    """Each cell as a number (NaN if it has none), and which cells are neither finite nor missing."""
    if pd.api.types.is_any_real_numeric_dtype(column) or pd.api.types.is_bool_dtype(column):
        values = column.to_numpy(dtype=float, na_value=np.nan)
        absent = np.isnan(values)
    else:
        codes, distinct = pd.factorize(column)
        texts = [*(str(cell).strip() for cell in distinct.tolist()), ""]
        words = MISSING_WORDS | {code.casefold() for code in missing}
        values = np.array([number_in(text) for text in texts])[codes]
        absent = np.array([text.casefold() in words for text in texts])[codes]
    absent = absent | np.isin(values, [number_in(code) for code in missing])
    unreadable = ~absent & ~np.isfinite(values)
    return np.where(absent | unreadable, np.nan, values), unreadable
