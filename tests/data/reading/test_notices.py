"""What the reader says is data: a kind, with the subjects and the options marked."""

import ast
import re
from dataclasses import replace

import numpy as np
import pytest

from samon_core import InputError, read_trial
from samon_core.notices import Notice, Private
from tests.support.long_trials import adam, wide
from tests.support.places import ROOT
from tests.support.untidy import IDENTIFIER, UNTIDY


@pytest.mark.parametrize("read", UNTIDY.values(), ids=UNTIDY)
def test_every_remark_is_a_notice_that_marks_its_subjects(read):
    trial = read()
    remarks = [*trial.notes, *trial.warnings, *(step.reason for step in trial.account.exclusions)]
    assert re.search(IDENTIFIER, " ".join(remarks))
    for remark in remarks:
        assert re.fullmatch("[a-z0-9]+(-[a-z0-9]+)*", remark.kind)
        unmarked = remark.worded(lambda field: "" if isinstance(field, Private) else field.text)
        assert not re.search(IDENTIFIER, unmarked)


def test_a_list_that_is_cut_short_knows_all_its_subjects():
    shared = next(w for w in UNTIDY["two files that share identifiers"]().warnings if "3 more" in w)
    assert (shared.kind, shared.subjects) == ("shared-identifiers", tuple(map(str, range(7016, 7031))))


def test_subjects_who_were_left_out_are_known():
    trial = UNTIDY["a filter on the site"]()
    known = {name for text in (*trial.notes, *trial.warnings) for name in text.subjects}
    assert known - {name for arm in trial.arms for name in arm.subjects} == {"7005", "7059", "7060"}


def test_a_question_and_an_error_name_their_option():
    for table, options, option in (
        (adam(), {}, "where"),
        (wide(), {"control": "Nobody"}, "control"),
        (wide().replace(np.nan, "lost"), {}, "missing"),
    ):
        with pytest.raises(InputError) as raised:
            read_trial(table, **options)
        assert raised.value.notice.option == option


def test_no_message_of_the_reader_names_an_option_as_bare_text():
    """A page could not put its control in the place of such an option."""
    for path in (ROOT / "samon_core" / "data").rglob("*.py"):
        tree = ast.parse(path.read_text(encoding="utf-8"))
        calls = [node for node in ast.walk(tree) if isinstance(node, ast.Call)]
        marked = {part for call in calls if ast.unparse(call.func) == "Option" for part in ast.walk(call)}
        for node in set(ast.walk(tree)) - marked:
            if isinstance(node, ast.Constant) and isinstance(node.value, str):
                assert not re.search(r"(?<!\{)--[a-z]", node.value), (path.name, node.value)


def test_shuffled_folds_answer_the_warning_of_a_sorted_file_however_it_is_worded():
    trial = read_trial(wide())
    for warning, named in ((Notice("sorted-file", "In order."), None), ("In order.", "In order.")):
        changed = replace(trial, warnings=(warning, "Another."), sorting_warning=named)
        assert changed.seems_sorted
        assert changed.warnings_for(folds_in_file_order=True) == changed.warnings
        assert changed.warnings_for(folds_in_file_order=False) == ("Another.",)
    assert not trial.seems_sorted
