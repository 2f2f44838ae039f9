"""The command line's options. Those for data are `read_trial`'s arguments; an analysis declares its own."""

import argparse
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from samon_core import __version__
from samon_core.options import syntax

if TYPE_CHECKING:
    from samon_core.options.declared import Declared


def _add_data_options(command: argparse.ArgumentParser) -> None:
    command.add_argument("files", nargs="+", metavar="FILE", help="one file, or one for each arm")
    command.add_argument("--json", action="store_true", help="print JSON instead of tables")
    add = command.add_argument_group("data (inferred where the file allows only one reading)").add_argument
    add("--arm", metavar="COL", help="the arm column")
    add("--control", metavar="LABEL", help="the arm that the others are compared with")
    add("--subject", type=syntax.names, metavar="COL[,COL]", help="the subject's identifier")
    add(
        "--visits",
        type=syntax.names,
        metavar="C0,C1,...",
        help="wide data: the outcome columns, baseline first",
    )
    add("--visit", metavar="COL", help="long data: the visit column")
    add("--outcome", metavar="COL", help="long data: the outcome column")
    add("--baseline", metavar="COL", help="long data: the column that holds or flags the baseline")
    add(
        "--visit-order", type=syntax.names, metavar="V0,V1,...", help="long data: the visits to use, in order"
    )
    add(
        "--windows",
        type=syntax.numbers,
        metavar="T0,T1,...",
        help="the scheduled times, for actual days or dates",
    )
    add(
        "--changes",
        action=argparse.BooleanOptionalAction,
        help="the later values are changes from the baseline",
    )
    add("--event", metavar="WORD", help="for an outcome of two words, the one that counts as 1")
    add("--reason", metavar="COL", help="why a subject left")
    add("--survival", metavar="COL", help="the time to death, or to the last contact")
    add("--duration", type=float, metavar="T", help="the study's length, in the unit of --survival")
    add(
        "--died",
        metavar="COL",
        help="whether a subject died; without it, any time up to --duration is a death",
    )
    add("--subject-file", metavar="FILE", help="a table with a row for each subject, such as ADSL or DM")
    add("--common-baseline", action="store_true", help="with no baseline, start all subjects from one value")
    add("--where", action="append", metavar="COL=VALUE", help="keep matching rows; repeatable")
    listed: dict[str, Any] = {"type": syntax.names, "action": "extend", "metavar": "A,B"}
    add("--covariates", **listed, help="baseline covariates: numbers or categories")
    add("--categorical", **listed, help="covariates whose numbers are codes for categories")
    add(
        "--auxiliary",
        type=syntax.names,
        action="append",
        metavar="C0,C1,...",
        help="a variable measured at every visit: its column for each visit, or one in long data; repeatable",
    )
    add("--sheet", action="append", metavar="NAME", help="a sheet or R data frame; repeat for one an arm")
    add("--encoding", metavar="NAME", help="the text's encoding, such as utf-8 or cp1250")
    add("--decimal", metavar="MARK", help="the decimal mark: . or ,")
    add("--missing", action="append", metavar="CODE", help="a further code for a missing value; repeatable")
    add("--outcome-name", metavar="TEXT", help="what to call the outcome")
    add("--limits", type=syntax.pair, metavar="LOWER,UPPER", help="the ends of the outcome's scale")
    add("--better", choices=("higher", "lower"), help="which direction is good for the patient")


def _add_analysis_options(command: argparse.ArgumentParser) -> None:
    from samon_core.analyses.tilting.planning.settings import Settings
    from samon_core.options.declared import add_flags

    group = command.add_argument_group("analysis")
    add_flags(Settings, group)
    add = group.add_argument
    add("--workers", type=int, metavar="N", help="threads (all cores)")
    add("--scheduler", metavar="ADDRESS", help="send the data and the work to this dask scheduler")


def _add_sibling_options(command: argparse.ArgumentParser, settings: "type[Declared]") -> None:
    from samon_core.options.declared import add_flags

    group = command.add_argument_group("analysis")
    add_flags(settings, group)
    group.add_argument("--workers", type=int, metavar="N", help="threads (all cores)")


def _add_comparison_options(command: argparse.ArgumentParser) -> None:
    from samon_core.analyses.conventional.settings import ComparisonSettings

    _add_sibling_options(command, ComparisonSettings)


def _add_composite_options(command: argparse.ArgumentParser) -> None:
    from samon_core.analyses.composite.settings import CompositeSettings

    _add_sibling_options(command, CompositeSettings)


def _add_output_options(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("files").add_argument
    add("--save", metavar="X.samon", help="save the analysis, with the patient data")
    add(
        "--report",
        action="append",
        metavar="X.pdf",
        help="or .docx, .html, or .xlsx for the tables; repeatable",
    )
    add("--title", metavar="TEXT", help="the study's title, for reports and the saved file")
    add("--author", metavar="TEXT", help="the author, for reports and the saved file")
    add("--report-subjects", action="store_true", help="let reports hold subject-level data")


def _add_study_options(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("study (--bootstrap gives the draws within each trial)").add_argument
    add("--trials", type=int, required=True, metavar="N", help="trials to simulate")
    add("--sample-size", type=int, metavar="N", help="subjects in each arm (as in the data)")
    add("--truth", metavar="MODEL", help="the model that trials are drawn from: markov or history (--model)")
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
    compare = commands.add_parser("compare", help="MMRM and reference-based imputation", **strict)
    composite = commands.add_parser("composite", help="compare arms in which patients die", **strict)
    for name, command, add_settings in (
        ("analyze", analyze, _add_analysis_options),
        ("simulate", simulate, _add_analysis_options),
        ("compare", compare, _add_comparison_options),
        ("composite", composite, _add_composite_options),
    ):
        _add_data_options(command)
        if name in arguments:  # the settings load NumPy, which `samon --help` and the app's launch can skip
            add_settings(command)
        _add_output_options(command)
    analyze.add_argument(
        "--sheet-for-expert", metavar="X.pdf", help="a page of questions about those who left, with no result"
    )
    for command in (analyze, compare, composite):
        command.add_argument(
            "--recompute", action="store_true", help="run a saved analysis afresh, and compare"
        )
    analyze.add_argument("--compare", action="store_true", help="add MMRM and reference-based imputation")
    add = analyze.add_argument_group("model checks").add_argument
    add("--check-model", action="store_true", help="test the model's fit and its Markov assumption")
    add("--comparators", type=int, metavar="B", help="add two parametric models, with B draws (0 for none)")
    commands.add_parser("samples", help="copy the sample trials into the folder sample_data", **strict)
    validate = commands.add_parser(
        "validate", help="check this installation against reference results", **strict
    )
    validate.add_argument("--json", action="store_true", help="print JSON instead of a table")
    return parser.parse_args(_with_negative_values_attached(arguments))
