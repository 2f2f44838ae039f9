"""Values as they are typed after a flag, read and written. It loads no library, for `samon --help`."""

import csv
import io
from argparse import ArgumentTypeError
from collections.abc import Iterable


def _split(text: str, separator: str) -> list[str]:
    """As a line of a CSV file: double quotes protect a separator."""
    lines = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    return [cell for line in lines for cell in line]


def names(text: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in _split(text, ","))


def two_parts(text: str, separator: str = "=") -> tuple[str, str]:
    """What comes before the first separator, and what after."""
    first, *rest = _split(text, separator) or [""]
    return first, separator.join(rest)


def numbers(text: str, separator: str = ",") -> tuple[float, ...]:
    try:
        return tuple(float(part.replace("−", "-")) for part in text.split(separator))
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not numbers separated by {separator!r}") from None


def pair(text: str) -> tuple[float, ...]:
    if len(found := numbers(text)) != 2:
        raise ArgumentTypeError(f"{text!r} is not two numbers separated by a comma")
    return found


def written(value: object) -> str:
    """A number with all its digits, a tuple with commas, and text as it is."""
    if isinstance(value, tuple):
        return joined(value)
    return repr(float(value)).removesuffix(".0") if isinstance(value, float) else str(value)


def joined(items: Iterable[object], separator: str = ",") -> str:
    """An item that holds the separator is quoted, as in a CSV file."""
    line = io.StringIO()
    csv.writer(line, delimiter=separator, lineterminator="\r\n").writerow(map(written, items))
    return line.getvalue()[:-2]


def argument(flag: str, value: object) -> str:
    """`--flag=value`, or a switch's flag alone."""
    return flag if value is True else f"{flag}={written(value)}"
