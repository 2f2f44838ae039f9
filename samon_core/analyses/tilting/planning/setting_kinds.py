"""The kinds of value that only this analysis's settings hold."""

from argparse import ArgumentTypeError
from dataclasses import asdict, astuple
from typing import Any

from samon_core.analyses.grids import AUTO, GridKind, parse_grid
from samon_core.analyses.tilting.judgement.opinions import GapRange, Opinion
from samon_core.errors import InputError
from samon_core.models.bias import BiasFunction
from samon_core.models.filling_rule import PREDICTORS
from samon_core.models.tilting import MOST_ALPHAS
from samon_core.notices import Notice, Option
from samon_core.options import checks, syntax
from samon_core.options.kinds import Flag, Kind, python_list
from samon_core.options.syntax import argument, joined
from samon_core.text import listing

LEAVE_ONE_OUT = "loo"
Pair = tuple[float, float]


def _checked_bias(name: str, value: Any) -> BiasFunction:
    if isinstance(value, BiasFunction):
        return value
    numbers = checks.numbers(name, value)
    if len(numbers) != 4:
        raise InputError(f"The bias function is {value!r}. Give four numbers: lower, upper, a and b.")
    return BiasFunction(numbers[0], numbers[1], numbers[2], numbers[3])


def _parse_points(text: str) -> list[tuple[float, ...]]:
    return [syntax.pair(point.replace(":", ",")) for point in text.split(",")]


class _Bias(Kind):
    def from_flags(self, *parsed: Any) -> Any:
        beta, points = parsed
        return BiasFunction.from_points(points) if points else beta

    def to_arguments(self, flag: str, value: BiasFunction) -> list[str]:
        if value.points:
            return [argument(_POINTS.name, ",".join(joined(point, ":") for point in value.points))]
        return [argument(flag, astuple(value)[:4])]

    def to_python(self, value: BiasFunction) -> str:
        if value.points:
            return f"samon.BiasFunction.from_points({list(value.points)})"
        return repr(astuple(value)[:4])

    def to_json(self, value: BiasFunction) -> Any:
        return asdict(value)

    def from_json(self, saved: Any) -> BiasFunction:
        return BiasFunction.from_points(saved["points"]) if saved["points"] else BiasFunction(**saved)


_POINTS = Flag("--bias-points", "or straight lines through these points", "Y:R,Y:R,...", _parse_points)
BIAS = _Bias(
    "BiasFunction or (lower, upper, a, b)",
    _checked_bias,
    syntax.numbers,
    other_flags=(_POINTS,),
    one_flag_only=True,
)


def _checked_alpha(name: str, values: Any) -> tuple[float, ...] | str:
    if isinstance(values, str) and values == AUTO:
        return AUTO
    alpha = checks.numbers(name, values)
    if not 1 <= len(alpha) <= MOST_ALPHAS:
        raise InputError(f"There are {len(alpha):,} values of α. Give from 1 to {MOST_ALPHAS}.")
    return alpha


ALPHA = GridKind(f"sequence of float, or {AUTO!r}", _checked_alpha, parse_grid)


def _checked_folds(name: str, value: Any) -> int | str:
    return LEAVE_ONE_OUT if value == LEAVE_ONE_OUT else checks.whole(name, value, 2)


FOLDS = Kind(
    f"int or {LEAVE_ONE_OUT!r}", _checked_folds, lambda text: int(text) if text.isdecimal() else text
)


def _checked_bandwidths(name: str, values: Any) -> Pair:
    pair = checks.numbers(name, values)
    if len(pair) != 2:
        raise InputError(f"The bandwidths are {values!r}. Give two: for leaving, then for the next outcome.")
    return checks.positive(name, pair[0]), checks.positive(name, pair[1])


BANDWIDTHS = Kind("(float, float)", _checked_bandwidths, syntax.pair)


def _checked_arm_bandwidths(name: str, given: Any) -> tuple[tuple[str, Pair], ...]:
    try:
        by_arm = {} if given is None else dict(given)
    except (TypeError, ValueError):
        raise InputError(
            f"The setting {name} is {given!r}. Give a dict from an arm's label to its two bandwidths."
        ) from None
    return tuple((str(label), _checked_bandwidths("bandwidths", pair)) for label, pair in by_arm.items())


def _parse_arm_bandwidths(text: str) -> tuple[str, tuple[float, ...]]:
    label, _, pair = text.rpartition("=")
    if not label:
        raise ArgumentTypeError(f"{text!r} names no arm; write ARM=H,F")
    return label, syntax.pair(pair)


class _ArmBandwidths(Kind):
    def to_arguments(self, flag: str, value: tuple[tuple[str, Pair], ...]) -> list[str]:
        return [argument(flag, f"{label}={joined(pair)}") for label, pair in value]


ARM_BANDWIDTHS = _ArmBandwidths(
    "dict from an arm's label to (float, float)",
    _checked_arm_bandwidths,
    _parse_arm_bandwidths,
    repeatable=True,
)


def _checked_predictors(name: str, given: Any) -> tuple[str, ...]:
    chosen = [each for each in (given if isinstance(given, list | tuple | set) else [given]) if each]
    for each in chosen:
        checks.choice(name, each, tuple(PREDICTORS))
    if "next-by-skipped" in chosen and not {"next", "skipped"} <= set(chosen):
        raise InputError(
            "The product of the next score and the visits missed is among the gap predictors, but not both "
            "of its parts. Add them, or leave it out."
        )
    return tuple(each for each in PREDICTORS if each in chosen)


GAP_PREDICTORS = Kind("sequence of str", _checked_predictors, syntax.names)


def _checked_gap(name: str, values: Any) -> Pair:
    gap = GapRange(*checks.numbers(name, values, 2))
    return gap.low, gap.high


GAP_RANGE = Kind("(low, high)", _checked_gap, syntax.pair)


def _checked_opinions(name: str, given: Any) -> tuple[Opinion, ...]:
    opinions = checks.instances(name, given, Opinion)
    names = [opinion.name for opinion in opinions]
    if len(set(names)) < len(names):
        raise InputError(f"The opinions are called {listing(names)}. Give each a name of its own.")
    return opinions


def _parse_judgement(text: str) -> tuple[str, str, tuple[float, ...]]:
    whose, _, numbers = text.rpartition("=")
    name, arm = syntax.two_parts(whose, ":")
    if not arm:
        raise ArgumentTypeError(f"{text!r} is not NAME:ARM=RANGE")
    return name, arm, syntax.numbers(numbers)


def _numbers_by_arm(opinion: Opinion) -> dict[str, tuple[float, ...]]:
    return {arm: astuple(judgement) for arm, judgement in opinion.ranges}


def _caveats(opinion: Opinion) -> dict[str, Any]:
    revised = {"revised": True} if opinion.revised else {}
    return {"unfinished": list(opinion.unfinished), "given_for": dict(opinion.given_for), **revised}


class _Opinions(Kind):
    def from_flags(self, *parsed: Any) -> Any:
        judgements, notes = parsed[0] or (), dict(parsed[1] or ())
        unfinished, revised = parsed[2] or (), parsed[3] or ()
        ranges: dict[str, dict[str, Any]] = {}
        for name, arm, numbers in judgements:
            ranges.setdefault(name, {})[arm] = numbers
        if unknown := sorted({*notes, *dict(unfinished), *revised} - ranges.keys()):
            template = "There is a note for {names}, but no such opinion. Add it with {option}."
            raise InputError(
                Notice("note-without-opinion", template, names=listing(unknown), option=Option("opinion"))
            )
        return [
            Opinion(
                name,
                by_arm,
                notes.get(name, ""),
                unfinished=[arm for whose, arm in unfinished if whose == name],
                revised=name in revised,
            )
            for name, by_arm in ranges.items()
        ]

    def to_arguments(self, flag: str, value: tuple[Opinion, ...]) -> list[str]:
        """No flag gives the visit that a range was given for, so that goes in the note, in words."""
        arguments = []
        for opinion in value:
            for arm, numbers in _numbers_by_arm(opinion).items():
                arguments.append(argument(flag, f"{joined([opinion.name, arm], ':')}={joined(numbers)}"))
            name, visits = opinion.name, dict(opinion.given_for)
            if note := Opinion(name, dict(opinion.ranges), opinion.own_words, given_for=visits).note:
                arguments.append(argument(_NOTE.name, joined([name, note], "=")))
            arguments += [argument(_UNFINISHED.name, joined([name, arm], "=")) for arm in opinion.unfinished]
            arguments += [argument(_REVISED.name, name)] * opinion.revised
        return arguments

    def to_python(self, value: tuple[Opinion, ...]) -> str:
        def call(opinion: Opinion) -> str:
            given = [repr(each) for each in (opinion.name, _numbers_by_arm(opinion), opinion.own_words)]
            given += [f"{name}={caveat!r}" for name, caveat in _caveats(opinion).items() if caveat]
            return f"samon.Opinion({', '.join(given)})"

        return python_list(map(call, value))

    def to_json(self, value: tuple[Opinion, ...]) -> Any:
        return [
            {"name": each.name, "note": each.own_words, "ranges": _numbers_by_arm(each), **_caveats(each)}
            for each in value
        ]

    def from_json(self, saved: Any) -> list[Opinion]:
        return [Opinion(**each) for each in saved]


_NOTE = Flag("--opinion-note", "that opinion's reasons", "NAME=TEXT", syntax.two_parts, repeatable=True)
_UNFINISHED = Flag(
    "--opinion-unfinished", "an arm whose range in that opinion nobody has judged", "NAME=ARM",
    syntax.two_parts, repeatable=True,
)  # fmt: skip
_REVISED = Flag(
    "--opinion-revised",
    "an opinion that was changed after its verdict was seen",
    "NAME",
    str,
    repeatable=True,
)
OPINIONS = _Opinions(
    "sequence of Opinion",
    _checked_opinions,
    _parse_judgement,
    repeatable=True,
    other_flags=(_NOTE, _UNFINISHED, _REVISED),
)
OPINION_NAME = Kind("str", lambda _, name: name)  # Settings checks it against the opinions
