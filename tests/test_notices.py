"""A notice is its text, and keeps its fields wherever text goes."""

import copy
import pickle

import pytest

from samon_core.data.choice import NeedsChoice
from samon_core.errors import InputError
from samon_core.notices import Notice, Option, Private, Typed, joined, kind_of, naming

INNER = Notice("left-out", "left out {who}; see {--visit-order}", who=naming(["7", "8", "9"], 2))
OUTER = Notice("said", "{name} says: {inner}.", name=Typed("Dr {A}"), inner=INNER)


def test_a_notice_is_the_text_of_the_terminal():
    assert OUTER == "Dr {A} says: left out 7, 8 and 1 more; see --visit-order."
    assert (kind_of(OUTER), kind_of(str(OUTER))) == ("said", "other")
    assert Notice("round", "{option}", option=Option("round_to", "--round")) == "--round"


def test_it_knows_the_subjects_and_options_of_the_notices_within():
    assert (OUTER.subjects, OUTER.option) == (("7", "8", "9"), "visit_order")
    both = joined([INNER, "and", Private("4", ("4",))], " / ")
    assert both == f"{INNER} / and / 4"
    assert both.subjects == ("7", "8", "9", "4")


def test_it_can_be_worded_otherwise():
    def word(field):
        return type(field).__name__

    assert OUTER.worded(word) == "Typed says: left out Private; see Option."
    assert OUTER.worded(word, {"left-out": "{who} went"}) == "Typed says: Private went."
    assert OUTER.worded(word, {"left-out": "{nobody} went"}) == OUTER.worded(word)


@pytest.mark.parametrize("again", [copy.deepcopy, lambda item: pickle.loads(pickle.dumps(item))])
def test_fields_survive_a_copy_and_another_process(again):
    assert again(OUTER).fields == OUTER.fields
    for error in (InputError(OUTER), NeedsChoice(OUTER, "arm", ["a"])):
        assert str(again(error)) == OUTER
        assert again(error).notice.subjects == OUTER.subjects


def test_an_error_of_plain_text_has_that_for_its_notice():
    assert InputError("Wrong.").notice == "Wrong."
    assert InputError().notice == ""
