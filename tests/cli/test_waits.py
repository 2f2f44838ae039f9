"""A slow command says how long it will take, shows that it is alive, and ends at Ctrl-C."""

import io
import os
import re
import subprocess
import sys

import pytest

from samon_core.analyses.tilting import analysis
from samon_core.cli import analyze as command
from samon_core.cli.status_line import StatusLine
from samon_core.watch import advance, expect, step, watched
from tests.support.command import run
from tests.support.places import ROOT
from tests.support.trials import file_of, make_arm


def ctrl_c(*arguments, **options):
    raise KeyboardInterrupt


@pytest.fixture
def small(tmp_path):
    return file_of(tmp_path, make_arm(1), make_arm(2))


def test_a_job_of_minutes_is_foretold_with_ways_that_are_quicker(tmp_path, monkeypatch):
    arms = ((make_arm(seed, 3000, 12, 0.01, leaving=0.04) / 10).round(3) for seed in (1, 2))
    path = file_of(tmp_path, *arms)
    monkeypatch.setattr(analysis, "analyze", ctrl_c)
    status, out, err = run("analyze", path, "--json", "--workers=1")
    assert (status, out) == (130, "")
    assert re.search(r"take about \d+ min \(the jackknife\), and .* more if it has a tipping point", err)
    ways = re.findall(r"^  (--\S+) (\S+),", err, re.MULTILINE)
    assert ways == [("--round", "0.01"), ("--interval", "wald-if"), ("--model", "history")]
    assert "will take" not in run("analyze", path, *ways[1]).err
    assert "the model's check" in run("analyze", path, *ways[1], "--check-model").err


def test_a_quick_job_is_not_foretold(small):
    assert "will take" not in run("analyze", small, "--bootstrap=20", "--alpha=0").err


def test_a_log_gets_a_line_after_a_few_seconds_and_then_ever_more_rarely(capsys):
    shown = []
    with watched(line := StatusLine()), step("the bootstrap", "draws"):
        advance(10, 1000)
        for second in range(600):
            line.show(second)
            if text := capsys.readouterr().err:
                assert text.startswith("The bootstrap: 10 of 1,000 draws")
                shown.append(second)
    assert shown[:3] == [3, 8, 13]
    assert shown[-1] - shown[-2] == 60


def test_a_terminals_line_is_wiped_before_anything_else_is_printed(monkeypatch):
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setattr(sys, "stderr", terminal)
    with watched(line := StatusLine()), step("saving"):
        line.show(4)
        assert "Saving" in terminal.getvalue()
    assert "\n" not in terminal.getvalue()
    assert not terminal.getvalue().rstrip("\r").split("\r")[-1].strip()


def test_a_long_step_is_foretold_unless_the_whole_was(capsys):
    with watched(StatusLine()):
        for whole in (0, 700):
            with step("the analysis", expected=whole), step("the bootstrap", "draws"):
                expect(600)
    assert capsys.readouterr().err.count("will take about 10 min. Fewer draws") == 1


def test_ctrl_c_in_a_comparison_prints_the_results_and_begins_no_report(small, tmp_path, monkeypatch):
    monkeypatch.setattr(command, "compared", ctrl_c)
    status, out, _ = run("analyze", small, "--alpha=0", "--compare", "--report", tmp_path / "report.html")
    assert status == 130
    assert "placebo" in out
    assert not (tmp_path / "report.html").exists()


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send Ctrl-C to one process.")
def test_ctrl_c_ends_the_process_while_a_kernel_runs(small):
    script = """
import os, runpy, signal, threading
from samon_core.models.markov.model import Markov
signal.signal(signal.SIGINT, signal.default_int_handler)
def endless_kernel(*arguments, **options):
    os.kill(os.getpid(), signal.SIGINT)
    threading.Event().wait()
Markov.tune = endless_kernel
runpy.run_module('samon_core')
"""
    arguments = [sys.executable, "-c", script, "analyze", small, "--workers=1"]
    ended = subprocess.run(arguments, cwd=ROOT, capture_output=True, timeout=180, check=False)
    assert (ended.returncode, ended.stdout) == (130, b"")
    assert ended.stderr.endswith(b"samon: stopped.\n")
