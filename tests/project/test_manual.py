"""What the manual tells a newcomer to type, press and expect is so."""

import ast
import contextlib
import re
import shlex

import pytest
from pypdf import PdfReader

from samon_core import Opinion, analyze, load_sample
from tests.support.command import run
from tests.support.places import ROOT


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text("utf-8")


def on_one_line(text):
    return " ".join(text.split())


def figures(text):
    """Signed numbers with decimals."""
    return set(re.findall(r"−?\d+\.\d+", text))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("tutorial")


@pytest.fixture(scope="module")
def printed(folder):
    """By the tutorial's commands, run in order in an empty folder."""
    outputs = []
    with contextlib.chdir(folder):
        for line in "".join(re.findall("```sh\n(.*?)```", page("tutorial"), re.S)).splitlines():
            program, *arguments = shlex.split(line)
            finished = run(*arguments)
            assert (program, finished.status) == ("samon", 0), finished.err
            assert "Warning" not in finished.err
            outputs.append(finished.out)
    return on_one_line(" ".join(outputs))


def test_the_tutorials_commands_print_every_figure_that_it_quotes(printed):
    quoted = figures(page("tutorial"))
    assert quoted
    assert quoted - figures(printed) == set()
    assert "The model passes its checks" in printed


def test_the_tutorials_verdict_is_printed_and_reported(printed, folder):
    verdict = on_one_line(" ".join(re.findall("^> (.*)", page("tutorial"), re.M)))
    assert verdict
    assert verdict in printed
    report = " ".join(sheet.extract_text() for sheet in PdfReader(folder / "tutorial.pdf").pages)
    assert figures(verdict) <= figures(report)
    assert "SYN-" not in report


def test_the_demonstrations_figures_are_the_two_models_answers():
    trial = load_sample("depression")
    results = [analyze(trial, model=model, alpha=[0]) for model in ("markov", "history")]
    markov, history = (result.contrasts["Antidepressant"].estimate.item() for result in results)
    assert f"from {markov:.2f} to {history:.2f}".replace("-", "−") in page("demonstration")


def test_the_demonstrations_two_opinions_get_different_verdicts():
    ranges = ((int(low), int(high)) for low, high in re.findall(r"(\d+) to (\d+)", page("demonstration")))
    opinions = [
        Opinion(name, {arm: next(ranges) for arm in ("Placebo", "Risperidone")})
        for name in ("class", "sceptic")
    ]
    result = analyze(load_sample("schizophrenia"), bias=(30, 210, 4, 7), alpha=[0], opinions=opinions)
    assert [result.verdict("Risperidone", each).holds for each in opinions] == [True, False]


@pytest.fixture(scope="module")
def wording():
    """Every string in the product's code."""
    files = [ROOT / "start.py", *(ROOT / "pages").rglob("*.py"), *(ROOT / "samon_core").rglob("*.py")]
    nodes = (node for file in files for node in ast.walk(ast.parse(file.read_bytes())))
    return "\n".join(
        node.value for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, str)
    )


@pytest.mark.parametrize("name", ["tutorial", "demonstration"])
def test_what_is_in_bold_is_a_label_in_the_app(name, wording):
    labels = {on_one_line(label) for label in re.findall(r"\*\*(.+?)\*\*", page(name), re.S)}
    assert labels
    assert {label for label in labels - {"Upload"} if label not in wording} == set()  # Streamlit's own


def test_troubleshooting_quotes_real_messages(wording):
    first_cells = " ".join(re.findall(r"^\| (.*?) \|", page("troubleshooting"), re.M))
    messages = re.findall('"(.+?)"', first_cells)
    assert messages
    assert [message for message in messages if message not in wording] == []
