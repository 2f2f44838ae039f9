"""The question that is raised when a file can be read in more than one way."""

from collections.abc import Mapping, Sequence

from samon_core.errors import InputError


class NeedsChoice(InputError):
    """The user must set `option`, a field of Mapping, from `candidates`. `suggested` is a first answer.

    `meanings` puts candidates into words, and `several` says that the answer is a list of them.
    """

    def __init__(
        self,
        message: str,
        option: str,
        candidates: Sequence[str],
        suggested: Sequence[str] = (),
        meanings: Mapping[str, str] | None = None,
        several: bool = False,
    ) -> None:
        super().__init__(message)
        self.option = option
        self.candidates = tuple(candidates)
        self.suggested = tuple(suggested)
        self.meanings = dict(meanings or {})
        self.several = several or option in ("subject", "visits", "visit_order")

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        parts = self.notice, self.option, self.candidates, self.suggested, self.meanings, self.several
        return type(self), parts
