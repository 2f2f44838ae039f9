"""An opinion's caveats are data in a saved file, and were sentences in format 1."""

import json

import pytest

from samon_core import InputError, Opinion, Settings
from samon_core.saved.settings import settings_document, settings_from

RANGES = {"Placebo": (0, 4), "Low": (60, 40, 1, 3)}
VISITS = ("Baseline", "Week 1", "Week 1.5")
CAVEATED = Opinion("Lee", RANGES, "Most relapsed.", unfinished=["Low"], given_for={"Placebo": "Week 1.5"})
WORDED = (
    "Most relapsed. Unfinished: the range for Low is a starting value, not a judgement."
    " The range for Placebo was given for Week 1.5."
)


def saved(opinion):
    return json.loads(json.dumps(settings_document(Settings(opinions=[opinion]))))


def test_a_note_words_the_caveats_and_other_words_keep_them():
    assert (CAVEATED.own_words, CAVEATED.note) == ("Most relapsed.", WORDED)
    assert CAVEATED.with_own_words("Hidden.").note == WORDED.replace("Most relapsed.", "Hidden.")


def test_caveats_are_saved_as_fields():
    (fields,) = saved(CAVEATED)["opinions"]
    assert fields["note"] == "Most relapsed."
    assert (fields["unfinished"], fields["given_for"]) == (["Low"], {"Placebo": "Week 1.5"})
    assert settings_from(saved(CAVEATED), format=2).opinions == (CAVEATED,)


def test_words_that_look_like_a_caveat_stay_words():
    quoting = Opinion("Lee", RANGES, WORDED)
    assert settings_from(saved(quoting), format=2, visits=VISITS).opinions == (quoting,)


def test_the_sentences_of_format_1_become_data():
    document = {"opinions": [{"name": "Lee", "note": WORDED, "ranges": RANGES}]}
    assert settings_from(document, format=1, visits=VISITS) == Settings(opinions=[CAVEATED])


@pytest.mark.parametrize(
    ("caveat", "message"),
    [
        ({"unfinished": ["High"]}, "no range for High"),
        ({"given_for": {"High": "Week 1"}}, "no range for High"),
        ({"unfinished": True}, "a list of arms' labels"),
        ({"given_for": "Week 1"}, "given_for as a dict"),
    ],
)
def test_a_caveat_must_name_an_arm_that_has_a_range(caveat, message):
    with pytest.raises(InputError, match=message):
        Opinion("Lee", RANGES, **caveat)
