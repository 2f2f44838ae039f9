"""The command line's options. Each has the name of a `read_trial` argument or a `Settings` field."""

import argparse
import csv
import io
import re
from collections.abc import Sequence
from typing import Any

from samon_core import __version__


def _split(text: str, separator: str) -> list[str]:
    """As a line of a CSV file: double quotes protect a separator."""
    lines = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    return [cell for line in lines for cell in line]


def _names(text: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in _split(text, ","))


def _explained(text: str, separator: str = "=") -> tuple[str, str]:
    """What comes before the first separator, and what after."""
    first, *rest = _split(text, separator) or [""]
    return first, separator.join(rest)


def _numbers(text: str, separator: str = ",") -> tuple[float, ...]:
    try:
        return tuple(float(part.replace("−", "-")) for part in text.split(separator))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not numbers separated by {separator!r}") from None


def _alpha(text: str) -> tuple[float, ...] | slice:
    if ":" not in text:
        return _numbers(text)
    if text.count(":") != 2:
        raise argparse.ArgumentTypeError(f"{text!r} is neither FROM:TO:STEP nor A,B,C")
    return slice(*_numbers(text, ":"))


def _pair(text: str) -> tuple[float, ...]:
    if len(pair := _numbers(text)) != 2:
        raise argparse.ArgumentTypeError(f"{text!r} is not two numbers separated by a comma")
    return pair


def _points(text: str) -> list[tuple[float, ...]]:
    return [_pair(point.replace(":", ",")) for point in text.split(",")]


def _labelled_pair(text: str) -> tuple[str, tuple[float, ...]]:
    label, _, pair = text.rpartition("=")
    if not label:
        raise argparse.ArgumentTypeError(f"{text!r} names no arm; write ARM=H,F")
    return label, _pair(pair)


def _judgement(text: str) -> tuple[str, str, tuple[float, ...]]:
    whose, _, numbers = text.rpartition("=")
    name, arm = _explained(whose, ":")
    if not arm:
        raise argparse.ArgumentTypeError(f"{text!r} is not NAME:ARM=RANGE")
    return name, arm, _numbers(numbers)


def _folds(text: str) -> int | str:
    return int(text) if text.isdecimal() else text


def _add_data_options(command: argparse.ArgumentParser) -> None:
    command.add_argument("files", nargs="+", metavar="FILE", help="one file, or one for each arm")
    command.add_argument("--json", action="store_true", help="print JSON instead of tables")
    add = command.add_argument_group("data (inferred where the file allows only one reading)").add_argument
    add("--arm", metavar="COL", help="the arm column")
    add("--control", metavar="LABEL", help="the arm that the others are compared with")
    add("--subject", type=_names, metavar="COL[,COL]", help="the subject's identifier")
    add("--visits", type=_names, metavar="C0,C1,...", help="wide data: the outcome columns, baseline first")
    add("--visit", metavar="COL", help="long data: the visit column")
    add("--outcome", metavar="COL", help="long data: the outcome column")
    add("--baseline", metavar="COL", help="long data: the column that holds or flags the baseline")
    add("--visit-order", type=_names, metavar="V0,V1,...", help="long data: the visits to use, in order")
    add("--common-baseline", action="store_true", help="with no baseline, start all subjects from one value")
    add("--where", action="append", metavar="COL=VALUE", help="keep matching rows; repeatable")
    add("--sheet", metavar="NAME", help="the workbook's sheet, or the R file's data frame")
    add("--encoding", metavar="NAME", help="the text's encoding, such as utf-8 or cp1250")
    add("--decimal", metavar="MARK", help="the decimal mark: . or ,")
    add("--missing", action="append", metavar="CODE", help="a further code for a missing value; repeatable")
    add("--outcome-name", metavar="TEXT", help="what to call the outcome")
    add("--limits", type=_pair, metavar="LOWER,UPPER", help="the ends of the outcome's scale")
    add("--better", choices=("higher", "lower"), help="which direction is good for the patient")


def _add_analysis_options(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("analysis")
    bias = group.add_mutually_exclusive_group().add_argument
    bias("--bias", type=_numbers, metavar="LOWER,UPPER,A,B", help="Beta bias function (observed range, 1, 1)")
    bias("--bias-points", type=_points, metavar="Y:R,Y:R,...", help="bias function through these points")
    add = group.add_argument
    add("--alpha", type=_alpha, metavar="FROM:TO:STEP", help="or a list A,B,C (-10:10:0.5)")
    add("--folds", type=_folds, metavar="J", help="cross-validation folds, or loo for leave-one-out (10)")
    add("--shuffle-folds", action="store_true", help="cut the folds at random, not in file order")
    add("--loss", metavar="NAME", help="samon, or paper for the published weighting (samon)")
    add("--min-bandwidth", type=float, metavar="S", help="lower limit of the search")
    add("--max-bandwidth", type=float, metavar="S", help="upper limit of the search (the observed range)")
    add("--bandwidths", type=_pair, metavar="H,F", help="use these instead of cross-validation")
    add("--arm-bandwidths", type=_labelled_pair, action="append", metavar="ARM=H,F", help="for one arm")
    add("--hold-bandwidths", action="store_true", help="do not choose them again within a jackknife")
    add("--round", type=float, dest="round_to", metavar="STEP", help="round the outcomes first")
    add("--gaps", metavar="METHOD", help="match-outcome, match-propensity or truncate (match-outcome)")
    add("--imputations", type=int, metavar="M", help="times that missed visits are filled in (20)")
    add("--gap-predictors", type=_names, metavar="A,B,...", help="see docs/missed-visits.md (all five)")
    add("--estimand", metavar="NAME", help="mean, change, adjusted, at-most:C or at-least:C (mean)")
    add("--target", metavar="VISIT", help="the visit that the results are about (the last)")
    add(
        "--exclude",
        type=_explained,
        action="append",
        metavar="[ARM:]SUBJECT=REASON",
        help="leave one out; repeatable",
    )
    add("--margin", type=float, metavar="D", help="the difference that conclusions are drawn against (0)")
    add("--plausible-gap", type=_pair, metavar="LOW,HIGH", help="non-completers' mean minus completers'")
    add(
        "--opinion", type=_judgement, dest="judgements", action="append", metavar="NAME:ARM=RANGE",
        help="a named opinion's LOW,HIGH gap, or SCORE,AGAINST,LOW,HIGH odds, for one arm; repeatable",
    )  # fmt: skip
    add("--opinion-note", type=_explained, action="append", metavar="NAME=TEXT", help="its reasons")
    add("--bootstrap", type=int, metavar="B", help="bootstrap draws (0)")
    add("--resample", metavar="FROM", help="draw from the model, or resample subjects (model)")
    add("--interval", metavar="NAME", help="one of the eight in docs/method.md (the best computed)")
    add("--level", type=float, metavar="L", help="confidence level (0.95)")
    add("--seed", type=int, metavar="N", help="results depend on this alone (2018)")
    add("--workers", type=int, metavar="N", help="threads (all cores)")
    add("--scheduler", metavar="ADDRESS", help="send the data and the work to this dask scheduler")


def _add_output_options(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("files").add_argument
    add("--save", metavar="X.samon", help="save the analysis, with the patient data")
    add(
        "--report",
        action="append",
        metavar="X.pdf",
        help="or .docx, .html, or .xlsx for the tables; repeatable",
    )
    add("--report-subjects", action="store_true", help="let reports hold subject-level data")


def _add_study_options(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("study (--bootstrap gives the draws within each trial)").add_argument
    add("--trials", type=int, required=True, metavar="N", help="trials to simulate")
    add("--sample-size", type=int, metavar="N", help="subjects in each arm (as in the data)")
    add("--checkpoint", metavar="FILE", help="keep finished trials here, and resume from them")


def _with_negative_values_attached(arguments: Sequence[str]) -> list[str]:
    """argparse would take the value in `--bias -5,5,1,1` for an option."""
    joined: list[str] = []
    for argument in arguments:
        if joined and re.fullmatch(r"--[a-z-]+", joined[-1]) and re.match(r"-\.?\d", argument):
            joined[-1] += f"={argument}"
        else:
            joined.append(argument)
    return joined


def parse(arguments: Sequence[str]) -> argparse.Namespace:
    # No abbreviations: one that works today would break a script when an option is added.
    strict: dict[str, Any] = {"allow_abbrev": False}
    parser = argparse.ArgumentParser(
        prog="samon",
        description="Sensitivity analysis of a trial with drop-out. Without a command, opens the app.",
        **strict,
    )
    parser.add_argument("--version", action="version", version=f"samon-core {__version__}")
    parser.add_argument("--port", type=int, metavar="N", help="the app's port (the first free from 8501)")
    parser.add_argument("--no-browser", action="store_true", help="serve the app without opening it")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    _add_data_options(commands.add_parser("check", help="read a trial and describe it", **strict))
    analyze = commands.add_parser("analyze", help="estimate each arm's mean and the contrasts", **strict)
    simulate = commands.add_parser("simulate", help="measure bias and coverage on trials like it", **strict)
    _add_study_options(simulate)
    for command in (analyze, simulate):
        _add_data_options(command)
        _add_analysis_options(command)
        _add_output_options(command)
    analyze.add_argument("--recompute", action="store_true", help="run a saved analysis afresh, and compare")
    add = analyze.add_argument_group("model checks").add_argument
    add("--check-model", action="store_true", help="test the model's fit and its Markov assumption")
    add("--comparators", type=int, metavar="B", help="add two parametric models, with B draws (0 for none)")
    validate = commands.add_parser("validate", help="check this installation against samon 4.0.2", **strict)
    validate.add_argument("--json", action="store_true", help="print JSON instead of a table")
    return parser.parse_args(_with_negative_values_attached(arguments))
