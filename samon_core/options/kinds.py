"""The kinds of value that a setting can hold, and the forms that each takes."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from samon_core.options import checks, syntax


@dataclass(frozen=True)
class Flag:
    """An option of the command line. One with no `parse` is a switch, and takes no value."""

    name: str
    help: str
    metavar: str | None = None
    parse: Callable[[str], Any] | None = str
    repeatable: bool = False


@dataclass(frozen=True)
class Kind:
    """A kind of value. The methods suit numbers, text and tuples of them; other kinds override them.

    `accepts` says, for the docstring, what Python may give. `check(name, value)` returns that as a plain,
    hashable value, or raises InputError. `parse` reads the text after the flag.
    """

    accepts: str
    check: Callable[[str, Any], Any]
    parse: Callable[[str], Any] | None = str
    repeatable: bool = False
    # Flags beside the setting's own, and whether only one of them all may be given.
    other_flags: tuple[Flag, ...] = ()
    one_flag_only: bool = False

    def from_flags(self, *parsed: Any) -> Any:
        """The value from what each flag gave, which is None if it was not typed. None takes the default."""
        return parsed[0]

    def to_arguments(self, flag: str, value: Any) -> list[str]:
        """The arguments of a command that give this value."""
        return [syntax.argument(flag, value)]

    def to_python(self, value: Any) -> str:
        """An expression that gives this value, after `import samon_core as samon`."""
        return repr(value)

    def to_json(self, value: Any) -> Any:
        return value

    def from_json(self, saved: Any) -> Any:
        """Something that `check` accepts."""
        return saved


def python_list(expressions: Iterable[str]) -> str:
    """A list with one item a line, indented for an argument of a call."""
    return "[\n" + "".join(f"        {each},\n" for each in expressions) + "    ]"


def whole_number(least: int, most: float = math.inf) -> Kind:
    return Kind("int", partial(checks.whole, least=least, most=most), int)


def one_of(choices: Sequence[str]) -> Kind:
    return Kind("{" + ", ".join(map(repr, choices)) + "}", partial(checks.choice, allowed=choices))


SWITCH = Kind("bool", checks.switch, parse=None)
TEXT = Kind("str", checks.text)
LABEL = Kind("str", lambda _, value: str(value))  # of an arm or a visit, which may be given as a number
NUMBER = Kind("float", lambda name, value: checks.numbers(name, value, 1)[0], float)
POSITIVE = Kind("float", checks.positive, float)
LEVEL = Kind("float", checks.level, float)
