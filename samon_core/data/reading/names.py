"""What the names of columns and arms say about them."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass


def _set_of(words: str) -> frozenset[str]:
    return frozenset(words.split())


_ARM_WORDS = _set_of("arm armcd treatment treat trt trtp trta trtpn tx rx group grp therapy allocation")
_ARM_QUALIFIERS = _set_of(
    "study trial planned actual assigned randomised randomized rand code name label drug p a n pn an "
    "randomisation randomization redcap"
)
_SUBJECT_NAME = re.compile(
    r"u?(subject|subj|patient|pat|pt|participant|person|case|record)(id|no|nr|num|number|code)?|[ps]?id"
)
_VISIT_COLUMN = re.compile(
    r"(a|study|redcap)?(visit|vis|week|wk|month|day|year|time|timepoint|occasion|wave|session|event|period)s?"
    r"(n|no|nr|num|number|name|label|id|code)?"
)
_COVARIATE_WORDS = _set_of(
    "age sex gender male female race ethnicity site siteid centre center country region bmi height weight"
)
_CODE_NAME = re.compile(
    r"(pool(ed)?)?(site|cent(re|er)|clinic|hospital|inv(estigator)?|study|country|region|race|ethnic)"
    r"(id|no|num|n|cd)?|strat(um|a)?n?|.+gr[0-9]n?"
)
_CODE_WORDS = _set_of("site centre center country region race ethnicity stratum code category type")
_RESULT_NAME = re.compile(
    r"comp[0-9l]*fl|dc[a-z]*reas.*|dcdecod|dsdecod|eo[st]stt|disconfl|dthfl|efffl|trtdurd?"
)
_RESULT_WORDS = _set_of(
    "reason dropout dropped completed completer withdrew withdrawn withdrawal discontinued died death"
)
_BASELINE_WORDS = _set_of("baseline base bl bsl pre pretest")
_OTHER_TIME_WORDS = _set_of(
    "screening screen start initial entry first before mid after post posttest follow followup fu last "
    "final end endpoint exit eot eos"
)
_DAYS_IN = {
    **dict.fromkeys(["d", "day", "days"], 1.0),
    **dict.fromkeys(["w", "wk", "wks", "week", "weeks"], 7.0),
    **dict.fromkeys(["m", "mo", "mth", "month", "months"], 365.25 / 12),
    **dict.fromkeys(["yr", "year", "years"], 365.25),
}
_UNIT = "|".join(sorted([*_DAYS_IN, "v", "vis", "visit", "t", "time", "wave"], key=len, reverse=True))
_DECIMAL = r"(?P<count>[0-9]+(\.[0-9]+)?)"
_TIMES = [
    re.compile(rf"(?<![a-z])(?P<unit>{_UNIT})[ ._-]*{_DECIMAL}", re.IGNORECASE),
    re.compile(rf"(?<![a-z0-9]){_DECIMAL}[ ._-]*(?P<unit>{_UNIT})(?![a-z])", re.IGNORECASE),
    re.compile(r"(?P<unit>)(?P<count>[0-9]+)(?=[^0-9]*$)"),
]
_BASELINE = re.compile(rf"(?<![a-z])({'|'.join(sorted(_BASELINE_WORDS))})(?![a-z])", re.IGNORECASE)


@dataclass(frozen=True)
class VisitName:
    """A column's name split into what was measured and when: 'bdi.2m' is bdi at 61 days."""

    column: str
    stem: str
    time: float
    clock: str  # "days", "count" (visit 3), or "baseline" for a word such as "pre"


def words_in(name: str) -> list[str]:
    """The name's words in lower case: 'TxDrug_2' has tx and drug."""
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())


def unaccented(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


def names_an_arm(column: str) -> bool:
    words = set(words_in(column))
    return bool(words & _ARM_WORDS) and words <= _ARM_WORDS | _ARM_QUALIFIERS


def names_a_subject(column: str) -> bool:
    return bool(_SUBJECT_NAME.fullmatch(_letters(column)))


def names_a_covariate(column: str) -> bool:
    return not _COVARIATE_WORDS.isdisjoint(words_in(column))


def names_a_site(column: str) -> bool:
    return bool(re.fullmatch(r"(site|cent(re|er)|clinic|hospital|inv|study)(id|no|num)?", _letters(column)))


def names_a_code(column: str) -> bool:
    """Whether numbers under this name are likely to stand for categories, as in SITEGR1 or RACEN."""
    return bool(_CODE_NAME.fullmatch(_letters(column))) or not _CODE_WORDS.isdisjoint(words_in(column))


def names_a_result(column: str) -> bool:
    """Whether it sounds like an account of how the trial went for a subject, as a reason for leaving is."""
    return bool(_RESULT_NAME.fullmatch(_letters(column))) or not _RESULT_WORDS.isdisjoint(words_in(column))


def names_a_visit_column(column: str) -> bool:
    return bool(_VISIT_COLUMN.fullmatch(_letters(column)))


def names_elapsed_time(column: str) -> bool:
    return bool(
        re.fullmatch(r"(rel|study)days?|ady|..dy|(visit|assessment)?date|adt|..dtc|..seq", _letters(column))
    )


def names_a_baseline(column: str) -> bool:
    words = words_in(column)
    is_named = not _BASELINE_WORDS.isdisjoint(words) or not {"basval", "baseval", "blval"}.isdisjoint(words)
    return is_named and not names_a_change(column)


def names_a_change(column: str) -> bool:
    return not {"change", "chg", "pchg", "cfb", "diff", "delta"}.isdisjoint(words_in(column))


def names_a_percentage(column: str) -> bool:
    return "%" in column or not {"pchg", "pct", "percent", "percentage"}.isdisjoint(words_in(column))


def names_an_imputation(column: str) -> bool:
    return bool(re.fullmatch(r"imp(utation)?(n|no|nr|num|number|id)?|mim|mj", _letters(column)))


def names_an_outcome(column: str) -> bool:
    words = {"outcome", "response", "responder", "result", "remission", "status", "avalc"}
    return not words.isdisjoint(words_in(column))


def _letters(column: str) -> str:
    return re.sub(r"[\W_]", "", column.casefold())


def names_a_time(column: str) -> bool:
    return visit_name(column) is not None or not _OTHER_TIME_WORDS.isdisjoint(words_in(column))


def visit_name(column: str) -> VisitName | None:
    """The stem and time in a column's name, or None if it holds no time."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column)

    def stem(match: re.Match[str]) -> str:
        return re.sub(r"[\W_]+", " ", f"{spaced[: match.start()]} {spaced[match.end() :]}").strip()

    if match := _BASELINE.search(spaced):
        return VisitName(column, stem(match), 0.0, "baseline")
    for pattern in _TIMES:
        if match := pattern.search(spaced):
            days = _DAYS_IN.get(match["unit"].lower())
            return VisitName(
                column, stem(match), float(match["count"]) * (days or 1), "days" if days else "count"
            )
    return None


def shared_stem(columns: Sequence[str]) -> str:
    """What the names have in common besides a time, or ""."""
    stems = {name.stem if (name := visit_name(column)) else "" for column in columns}
    return stems.pop() if len(stems) == 1 else ""


def outcome_name(visits: Sequence[str]) -> str:
    """The stem that the visits share, if it is a word."""
    stem = shared_stem(visits)
    return stem if re.search(r"[^\W\d_]{3}", stem) and stem != "column" else "outcome"
