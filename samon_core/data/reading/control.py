"""Which arm is the control. The sign of every effect hangs on it, so a doubt is a question."""

import re
from collections.abc import Sequence

from samon_core.data.reading.names import unaccented, words_in

_CONTROL = (
    r"placebo|pbo|plac|control|controls|ctrl|tau|sham|vehicle|usual care|standard care|standard of care|soc"
    r"|treatment as usual|wait ?list|waiting list|untreated|care as usual"
    r"|plazebo|kontroll(e|en|gruppe)?|controle|controllo|controlo|controlegroep|temoins?|плацебо|контроль"
    r"|对照组?|安慰剂组?|対照群?|プラセボ群?"
)
_ABBREVIATED = r"ctl|ctr|cntl|cntrl|con|pla|plb|plc|pcb|plcb|cau|wl|wlc|no (treatment|intervention)"
# In "tight control" or "pain control", the word names what a treatment does.
_MAY_BE_A_TREATMENT = r"controls?|kontrolle|controle|controllo"
_OF_A_COMPARISON = (
    r"groups?|arm|condition|study|active|attention|negative|historical|concurrent|matched|healthy|the"
    r"|gruppe|groupe|grupp?o|de|di|[abc]"
)
_STRICT = r"tight|strict|intensive|intensified|aggressive|enhanced|early|rate|rhythm|non|no|without"
_ORDINARY = r"standard|conventional|usual|routine|comparator|reference|observation|none|liberal|normal"


def control_labels(labels: Sequence[str]) -> list[str]:
    """The labels that sound most like a control arm: 'TAU' is preferred to 'CBT + TAU'."""
    wholly = [label for label in labels if re.fullmatch(_CONTROL, _spoken(label))]
    partly = [label for label in labels if _has(_CONTROL, label)]
    no_dose = [label for label in labels if re.fullmatch(r"0( ?[a-zµ]{1,3})?", label.casefold())]
    return wholly or partly or no_dose


def abbreviated_controls(labels: Sequence[str]) -> list[str]:
    """Labels such as CTL, which say enough among arms but too little to show that a column holds arms."""
    return [label for label in labels if re.fullmatch(rf"({_ABBREVIATED})( group| arm)?", _spoken(label))]


def rivals(control: str, labels: Sequence[str]) -> list[str]:
    """Other arms with as good a claim, where the label only contains a word for a control."""
    if re.fullmatch(_CONTROL, _spoken(control)) or _has(r"placebo|sham|vehicle|pbo", control):
        return []
    others = [label for label in labels if label != control]
    if not is_doubtful(control):
        return []
    ordinary = [label for label in others if _has(_ORDINARY, label)] + abbreviated_controls(others)
    return ordinary or (others if _has(_STRICT, control) and _has(_MAY_BE_A_TREATMENT, control) else [])


def is_doubtful(control: str) -> bool:
    """Whether the label could name a treatment, as 'Weight control' and 'CBT + usual care' do."""
    if _has(r"placebo|sham|vehicle|pbo", control) or not _has(_CONTROL, control):
        return False
    rest = set(re.sub(rf"\b({_CONTROL}|{_OF_A_COMPARISON})\b", "", _spoken(control)).split())
    is_added = "+" in control or not rest.isdisjoint({"plus", "and", "with"})
    is_only_control = not _has(_CONTROL, re.sub(_MAY_BE_A_TREATMENT, "", _spoken(control)))
    return bool(rest) and (is_added or is_only_control)


def _spoken(label: str) -> str:
    latin = unaccented(label)
    return " ".join(words_in(latin if latin.isascii() else label))


def _has(words: str, label: str) -> bool:
    return bool(re.search(rf"\b({words})\b", _spoken(label)))
