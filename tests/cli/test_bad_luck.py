"""Full disks, locked files, links and old code pages."""

import errno
import io
import json
import locale
import os
import re
import stat
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import pytest

from samon_core.cli.main import main
from samon_core.cli.streams import keep_to_the_code_page, spelled_out
from samon_core.disk import write_atomically
from samon_core.errors import InputError
from samon_core.saved import checkpoint
from tests.support.command import run, run_json
from tests.support.places import ROOT
from tests.support.trials import file_of, make_arm

QUICK = ("--alpha=-1,0", "--interval=wald-if")
FILES = [("--save", "x.samon"), ("--report", "x.xlsx"), ("--sheet-for-expert", "x.pdf")]
posix_only = pytest.mark.skipif(os.name == "nt", reason="Windows has no modes, and links need a privilege")


def failing(number):
    def fail(*_):
        raise OSError(number, os.strerror(number))

    return fail


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    return file_of(tmp_path_factory.mktemp("data"), make_arm(1), make_arm(2))


@pytest.mark.parametrize(("flag", "name"), FILES)
def test_a_full_disk_leaves_no_file_and_the_results_are_printed(data, tmp_path, monkeypatch, flag, name):
    monkeypatch.setattr(os, "fsync", failing(errno.ENOSPC))
    status, out, err = run("analyze", data, *QUICK, flag, tmp_path / name, "--json")
    assert (status, list(tmp_path.iterdir())) == (2, [])
    assert "Free some space" in err
    assert json.loads(out)["arms"]


@pytest.mark.parametrize(("flag", "name"), FILES)
def test_a_read_only_file_is_refused_before_any_work(data, tmp_path, flag, name):
    path = tmp_path / name
    path.write_bytes(b"locked")
    path.chmod(0o444)
    status, out, err = run("analyze", data, flag, path)
    assert (status, out, path.read_bytes()) == (2, "", b"locked")
    assert "is read-only" in err
    with pytest.raises(InputError, match="is read-only"):
        write_atomically(path, b"new")


@posix_only
@pytest.mark.parametrize("exists", [True, False])
def test_a_link_stays_and_its_target_is_written(tmp_path, exists):
    link, target = tmp_path / "link", tmp_path / "vault/x"
    target.parent.mkdir()
    link.symlink_to("vault/x")
    if exists:
        target.touch(0o600)
    write_atomically(link, b"new")
    assert (link.is_symlink(), target.read_bytes()) == (True, b"new")
    assert not exists or stat.S_IMODE(target.stat().st_mode) == 0o600


@posix_only
@pytest.mark.parametrize("target", ["link", "absent/x", "pipe"])
def test_a_link_to_no_ordinary_file_is_refused(tmp_path, target):
    os.mkfifo(tmp_path / "pipe")
    (tmp_path / "link").symlink_to(target)
    with pytest.raises(InputError, match="cannot be written"):
        write_atomically(tmp_path / "link", b"new")


def test_a_part_that_cannot_be_removed_is_emptied_or_else_named(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", failing(errno.EACCES))
        patch.setattr(Path, "unlink", failing(errno.EACCES))
        with pytest.raises(InputError, match=r"another place\.$"):
            write_atomically(tmp_path / "x", b"patients")
        assert [each.read_bytes() for each in tmp_path.iterdir()] == [b""]
        patch.setattr(os, "truncate", failing(errno.EACCES))
        with pytest.raises(InputError, match=r"Delete .*\.part, which may hold patient data"):
            write_atomically(tmp_path / "x", b"patients")


def test_ctrl_c_while_saving_leaves_no_file(tmp_path, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(os, "fsync", interrupt)
    with pytest.raises(KeyboardInterrupt):
        write_atomically(tmp_path / "x", b"patients")
    assert list(tmp_path.iterdir()) == []


def test_a_study_outlives_its_checkpoints_disk(data, tmp_path, monkeypatch):
    study, path = ("simulate", data, *QUICK, "--json"), tmp_path / "study.checkpoint"
    run(*study, "--trials=3", "--checkpoint", path)
    before = path.read_bytes()
    monkeypatch.setattr(os, "fsync", failing(errno.ENOSPC))
    monkeypatch.setattr(checkpoint, "_SECONDS_BETWEEN_WRITES", 0)
    status, out, err = run(*study, "--trials=40", "--checkpoint", path)
    assert (status, out) == run(*study, "--trials=40")[:2]
    assert err.count("the checkpoint holds only 3 trials") == 1
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [before]


class FullDisk(io.StringIO):
    write = failing(errno.ENOSPC)


def test_with_nowhere_to_print_the_files_are_still_saved(data, tmp_path):
    with redirect_stdout(FullDisk()), redirect_stderr(FullDisk()):
        assert main(["analyze", str(data), *QUICK, "--save", str(tmp_path / "x.samon")]) == 1
    assert run_json("analyze", tmp_path / "x.samon") == run_json("analyze", data, *QUICK)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
@pytest.mark.parametrize("command", ["check", "--help"])
def test_a_full_standard_output_is_one_line_and_a_failure(data, command):
    with open("/dev/full", "wb") as full:
        arguments = [sys.executable, "-m", "samon_core", command, data]
        ended = subprocess.run(arguments, cwd=ROOT, stdout=full, stderr=subprocess.PIPE, text=True)
    assert ended.returncode == 1
    assert ended.stderr.splitlines()[-1].startswith("samon: the output is cut short")
    assert "Error" not in ended.stderr


def piped(encoding, *arguments):
    pipe = io.TextIOWrapper(io.BytesIO(), encoding, newline="\n")
    with redirect_stdout(pipe), redirect_stderr(pipe if "--json" not in arguments else io.StringIO()):
        assert main([str(argument) for argument in arguments]) == 0
    return pipe.buffer.getvalue()


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "cp932", "ascii"])
def test_a_pipe_in_an_old_code_page_reads_the_same_in_any_other(data, encoding):
    command = "analyze", data, *QUICK
    text = piped(encoding, *command).decode("ascii")
    assert "alpha" in text
    assert "\\" not in text.replace(str(data), "")
    negative = re.findall(r"[−-](\d+\.\d+)", run(*command).out)
    assert negative
    assert re.findall(r"-(\d+\.\d+)", text)[-len(negative) :] == negative
    assert json.loads(piped(encoding, *command, "--json")) == run_json(*command)


@pytest.mark.parametrize(("chosen", "encoding"), [({}, "cp1252"), ({"PYTHONUTF8": "1"}, "utf-8")])
def test_a_pipe_on_windows_is_in_utf_8_only_by_choice(monkeypatch, chosen, encoding):
    pipe = io.TextIOWrapper(io.BytesIO(), "utf-8")
    with monkeypatch.context() as patch:
        patch.setattr(os, "environ", chosen)
        patch.setattr(locale, "getencoding", lambda: "cp1252")
        keep_to_the_code_page(pipe)
    assert pipe.encoding == encoding


def test_names_keep_the_letters_that_the_code_page_has(data, tmp_path):
    path = tmp_path / "t.csv"
    path.write_text(data.read_text().replace("low", "médoc安"), encoding="utf-8")
    assert "médoc\\u5b89" in piped("cp1252", "check", path).decode("cp1252")
    assert "médoc安" in json.loads(piped("cp1252", "check", path, "--json"))["arms"]


def test_symbols_are_spelled_out_within_their_columns():
    assert spelled_out("δ ≤ −2 for Θεραπεία") == "delta <= -2 for Θεραπεία"
    assert spelled_out("Arm       α   Mean\nlow  −10.25  −1.50") == "Arm   alpha   Mean\nlow  -10.25  -1.50"
