"""Format 1 kept an opinion's caveats as sentences at the end of its note. This reads them back as data."""

from collections.abc import Sequence

from samon_core.analyses.tilting.judgement.opinions import Opinion

# As format 1 wrote them, however caveats may be worded today.
_UNFINISHED = " Unfinished: the range for {arm} is a starting value, not a judgement."
_GIVEN_FOR = " The range for {arm} was given for {visit}."


def with_caveats_as_data(opinion: Opinion, visits: Sequence[str]) -> Opinion:
    words, unfinished, given_for = opinion.own_words, [], {}
    for arm, _ in opinion.ranges:
        if (sentence := _UNFINISHED.format(arm=arm)) in words:
            words = words.replace(sentence, "")
            unfinished.append(arm)
        # The longest first: the sentence for "Week 1" is the start of that for "Week 1.5".
        for visit in sorted(visits, key=len, reverse=True):
            if (sentence := _GIVEN_FOR.format(arm=arm, visit=visit)) in words:
                words = words.replace(sentence, "")
                given_for[arm] = visit
                break
    return Opinion(opinion.name, dict(opinion.ranges), words, unfinished=unfinished, given_for=given_for)
