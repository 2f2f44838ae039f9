"""The kind of setting that names an estimand."""

from typing import Any

from samon_core.models.estimand import Estimand
from samon_core.options.kinds import Kind


def _checked_estimand(_: str, value: Any) -> str:
    Estimand.named(value)
    return str(value)


ESTIMAND = Kind("str", _checked_estimand)
