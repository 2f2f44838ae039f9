"""Settings whose check, help, flag and saved form all come from one declaration."""

import inspect
import textwrap
from argparse import Namespace, _ArgumentGroup
from collections.abc import Mapping
from dataclasses import Field, dataclass, field, replace
from typing import Any, ClassVar, TypeVar

from samon_core.errors import InputError
from samon_core.options import syntax
from samon_core.options.kinds import Flag, Kind

SomeSettings = TypeVar("SomeSettings", bound="Declared")


@dataclass(frozen=True)
class Setting:
    """One setting's declaration. See `setting`."""

    default: Any
    kind: Kind
    metavar: str | None
    help: str
    default_text: str
    flag: str
    python_only: bool
    name: str = ""

    @property
    def flags(self) -> tuple[Flag, ...]:
        if self.python_only:
            return ()
        help = f"{self.help} ({self.default_text})" if self.default_text else self.help
        if self.kind.repeatable:
            help += "; repeatable"
        own = Flag(self.flag, help, self.metavar, self.kind.parse, self.kind.repeatable)
        return own, *self.kind.other_flags

    @property
    def docstring(self) -> str:
        default = f"default: {self.default_text}" if self.default_text else "optional"
        sentence = f"{self.help[0].upper()}{self.help[1:]}."
        body = textwrap.fill(sentence, 100, initial_indent="    ", subsequent_indent="    ")
        return f"{self.name} : {self.kind.accepts}, {default}\n{body}"

    def checked(self, value: Any) -> Any:
        return None if value is None and self.default is None else self.kind.check(self.name, value)

    def arguments(self, value: Any) -> list[str]:
        """The arguments of a command that give it this value."""
        return self.kind.to_arguments(self.flag, value)


def setting(
    default: Any,
    kind: Kind,
    metavar: str | None,
    help: str,
    *,
    default_text: str = "",
    flag: str = "",
    python_only: bool = False,
) -> Any:
    """Declare a field of a `Declared` dataclass.

    `metavar` stands for the value in `--help`, and is None for a switch. `help` is a phrase, which serves
    there and in the docstring. `default_text` says the default where its value would not, as when it depends
    on the trial. The flag is the field's name with hyphens, unless `flag` gives another.
    """
    if not default_text and default is not None and default is not False:
        default_text = syntax.written(default) if default != () else ""
    declaration = Setting(default, kind, metavar, help, default_text, flag, python_only)
    return field(default=default, metadata={"setting": declaration})


class Declared:
    """The base of an analysis's settings: a frozen dataclass whose fields are all made by `setting`.

    Its docstring gains a Parameters section. A rule that joins two settings goes in its own `__post_init__`.
    """

    declared: ClassVar[Mapping[str, Setting]] = {}

    def __init_subclass__(cls) -> None:
        cls.declared = declared = dict(cls.declared)
        for name, value in vars(cls).items():
            if isinstance(value, Field):
                each = value.metadata["setting"]
                declared[name] = replace(each, name=name, flag=each.flag or f"--{name.replace('_', '-')}")
        summary, heading, examples = inspect.cleandoc(cls.__doc__ or "").partition("Examples\n--------")
        parameters = "\n".join(["Parameters", "----------", *(each.docstring for each in declared.values())])
        cls.__doc__ = f"{summary.strip()}\n\n{parameters}\n\n{heading}{examples}".strip()

    def __post_init__(self) -> None:
        for name, each in self.declared.items():
            object.__setattr__(self, name, each.checked(getattr(self, name)))

    def default_of(self, name: str) -> Any:
        """What a setting would be, had it not been given. A subclass may make that depend on another."""
        return self.declared[name].default


def changed(settings: Declared) -> dict[str, Any]:
    """The values that are not the default, in the order of their declaration."""
    values = {name: getattr(settings, name) for name in settings.declared}
    return {name: value for name, value in values.items() if value != settings.default_of(name)}


def add_flags(of: type[Declared], group: _ArgumentGroup) -> None:
    """Give a command the flags of a class of settings."""
    for each in of.declared.values():
        add = (group.add_mutually_exclusive_group() if each.kind.one_flag_only else group).add_argument
        for flag in each.flags:
            help = flag.help.replace("%", "%%")
            if flag.parse is None:
                add(flag.name, action="store_true", help=help)
            else:
                action = "append" if flag.repeatable else "store"
                add(flag.name, action=action, type=flag.parse, metavar=flag.metavar, help=help)


def from_flags(of: type[SomeSettings], options: Namespace) -> SomeSettings:
    """The settings that a parsed command gives."""
    given = {}
    for name, each in of.declared.items():
        parsed = [getattr(options, flag.name.removeprefix("--").replace("-", "_")) for flag in each.flags]
        if parsed and (value := each.kind.from_flags(*parsed)) is not None:
            given[name] = value
    return of(**given)


def to_document(settings: Declared) -> dict[str, Any]:
    """As JSON: every setting, so that a later change of default cannot alter a saved analysis."""
    document = {}
    for name, each in settings.declared.items():
        value = getattr(settings, name)
        document[name] = None if value is None else each.kind.to_json(value)
    return document


def from_document(of: type[SomeSettings], document: Mapping[str, Any]) -> SomeSettings:
    """A setting that is newer than the document takes its default."""
    given = {}
    for name, saved in dict(document).items():
        if name not in of.declared:
            raise InputError(f"This version has no setting {name}. Update samon-core, or use an intact copy.")
        kind = of.declared[name].kind
        given[name] = None if saved is None else kind.from_json(saved)
    return of(**given)
