"""Format 1 saved notes and warnings as bare sentences. This finds the fields in them.

The patterns describe what was written then, so they never follow a change of wording.
"""

import re
from collections.abc import Collection

from samon_core.data.reading.selection import filter_reason, identifies_subjects
from samon_core.notices import Field, Notice, Option, Private, joined

# A group's name says what it holds: `subjects`, `seen` (subjects, each with visits), `quoted` or `option`.
_PLACE = r".*?, (?:line|row)s? \d[\d, andmore]*"
_SENTENCES = [
    (kind, re.compile(pattern, re.DOTALL))
    for kind, pattern in (
        ("missed-visits", r".*? missed a visit and came back: (?P<seen>.*)\."),
        ("no-baseline", r".*? with no baseline value \(.*?\): (?P<subjects>.*)\."),
        ("shared-identifiers", r".*? were read as different subjects: (?P<subjects>.*)\."),
        (
            "suspect-code",
            r".*? read as a score [\d,]+ times?: (?P<seen>.*)\. If it is a code.* (?P<option>--missing)\.",
        ),
        (
            "baselines-differ",
            r".*? differs from the value at .*? for [\d,]+ subjects?: (?P<subjects>.*)\. .*? was used\.",
        ),
        (
            "guessed-encoding",
            r".*?, which gives (?P<quoted>.*)\. If that is misspelt, set (?P<option>--encoding)\.",
        ),
        ("title-rows", rf"{_PLACE} \((?P<quoted>.*)\): above the table.*"),
        ("footnote-rows", rf"{_PLACE} \((?P<quoted>.*)\): below the table.*"),
        ("units-row", rf"{_PLACE} \((?P<quoted>.*)\): taken for units.*"),
        ("summary-rows", rf"{_PLACE} \((?P<quoted>.*)\): taken for a summary.*"),
        ("rows-set-apart", rf"{_PLACE} \((?P<quoted>.*)\): set apart .*"),
        ("doubtful-header", rf"{_PLACE} \((?P<quoted>.*)\) was read as the names .*"),
        ("doubtful-first-row", rf"{_PLACE} \((?P<quoted>.*)\) was read as a subject's .*"),
        ("empty-rows", rf"{_PLACE}: empty, and left out\."),
        ("repeated-header", rf"{_PLACE}: the header again, and left out\."),
        ("blank-arm", rf"{_PLACE}: the arm is blank, .*"),
        ("arm-spellings", r".* were read as one arm, .* If they are separate arms, rename them\."),
        ("decimal-marks", r".*?: numbers such as (?P<quoted>.*) were read as (?P<quoted_again>.*)\."),
        ("common-baseline", r"All subjects start from one common baseline, .*"),
        ("imputed-rows", r"Set aside [\d,]+ imputed rows? .*"),
        ("first-arm-as-control", r"No arm's label says .* with (?P<option>--control)\."),
        ("unscheduled-visits", r"The rows at .* with (?P<option>--visit-order)\."),
        ("outcome-is-a-change", r".* sounds like a change from baseline, .* with (?P<option>--outcome)\."),
        ("chosen-sheet", r".*: read the .*\. (?P<option>--sheet) chooses another\."),
    )
]
_SORTED = re.compile(r"(The subjects seem to be sorted: .* )Use --shuffle-folds\.", re.DOTALL)
_ACCOUNT = re.compile(r"(Of [\d,]+ rows?, these were set aside\. )(.*)", re.DOTALL)
_STEP = re.compile(r"(.*?)(: [\d,]+ rows?(?: and [\d,]+ subjects?)?\.(?: |\Z))", re.DOTALL)


def notice_from_sentence(text: str, subject_columns: Collection[str] = ()) -> str:
    """The same text, as a notice if it is known. `subject_columns` are those of the trial's identifier."""
    if found := _SORTED.fullmatch(text):
        remedy = Notice("shuffle-folds", "Use {--shuffle-folds}")
        return Notice("sorted-file", "{found}{remedy}.", found=found[1], remedy=remedy)
    if found := _ACCOUNT.fullmatch(text):
        steps = _STEP.findall(found[2])
        if "".join(reason + counts for reason, counts in steps) == found[2]:
            parts = [joined([_reason(reason, subject_columns), counts]) for reason, counts in steps]
            return Notice("rows-set-aside", "{opening}{steps}", opening=found[1], steps=joined(parts))
    for kind, pattern in _SENTENCES:
        if found := pattern.fullmatch(text):
            return Notice(kind, "{sentence}", sentence=joined(_parts(found)))
    return _reason(text, subject_columns)


def _reason(text: str, subject_columns: Collection[str]) -> str:
    """Why rows were set aside. Only a filter on an identifier names subjects."""
    column, found, values = text.partition(" is not ")
    if found and identifies_subjects(column, subject_columns):
        return filter_reason(column, values.split(" or "), private=True)
    return text


def _parts(found: re.Match[str]) -> list[Field]:
    parts: list[Field] = []
    done = 0
    for group, words in found.groupdict().items():
        parts += [found.string[done : found.start(group)], _marked(group, words)]
        done = found.end(group)
    return [*parts, found.string[done:]]


def _marked(group: str, words: str) -> Field:
    if group == "option":
        return Option(words.removeprefix("--").replace("-", "_"))
    if group.startswith("quoted"):
        return Private(words)
    listed = re.sub(r" and [\d,]+ more\Z", "", words)
    if group == "seen":
        listed = re.sub(r" \([^()]*\)", "", listed)
    return Private(words, tuple(re.split(", | and ", listed)))
