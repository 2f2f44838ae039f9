"""The question that is raised when a file can be read in more than one way."""

from collections.abc import Sequence

from samon_core.errors import InputError


class NeedsChoice(InputError):
    """The user must set `option`, a field of Mapping, from `candidates`. `suggested` is a first answer."""

    def __init__(
        self, message: str, option: str, candidates: Sequence[str], suggested: Sequence[str] = ()
    ) -> None:
        super().__init__(message)
        self.option = option
        self.candidates = tuple(candidates)
        self.suggested = tuple(suggested)

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return type(self), (str(self), self.option, self.candidates, self.suggested)
