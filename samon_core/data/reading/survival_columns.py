"""Who died by the end of the study, and when. Nobody's vital status may be unknown."""

from collections.abc import Sequence

import numpy as np

from samon_core.arrays import Bools
from samon_core.data.arm import Column, Columns, rows_of
from samon_core.data.reading.draft import Draft
from samon_core.data.reading.subjects import Subjects
from samon_core.data.reading.survival_names import checked_duration
from samon_core.data.reading.vital_cells import Vital, in_words, is_reversed, marks_only_deaths, read_vital
from samon_core.data.roles import DIED, SURVIVAL
from samon_core.errors import InputError
from samon_core.notices import Field, Notice, naming
from samon_core.text import counted, plain_number


def read_survival(draft: Draft, files: Sequence[Subjects]) -> list[Columns]:
    """For each file, its subjects' survival times and deaths; or nothing, if they were not asked for."""
    mapping = draft.mapping
    # With nobody to analyse, the error to give is the one about the baseline.
    if not mapping.survival or not all(each.analysed.any() for each in files):
        return [() for _ in files]
    status = _Status(draft, files, checked_duration(draft))
    status.require_known()
    status.remark()
    times = np.where(np.isnan(status.times), status.duration, status.times)
    columns = (
        Column(SURVIVAL, mapping.survival, times),
        Column(DIED, mapping.died or "died", status.dead.astype(float)),
    )
    ends = np.cumsum([len(subjects.names) for subjects in files])
    return [rows_of(columns, rows) for rows in np.split(np.arange(ends[-1]), ends[:-1])]


def _vital(draft: Draft, files: Sequence[Subjects]) -> Vital:
    parts, identifier = [], draft.mapping.subject
    for rows, subjects in zip(draft.selected, files, strict=True):
        owners = rows.groups(identifier) if identifier else np.arange(len(rows))
        wanted = subjects.analysed[owners]
        parts.append(read_vital(rows.only(wanted), owners[wanted], subjects.names, draft.mapping))
    return Vital(np.concatenate([p.times for p in parts]), np.concatenate([p.flags for p in parts]))


class _Status:
    """The subjects of all the files, in turn."""

    def __init__(self, draft: Draft, files: Sequence[Subjects], duration: float) -> None:
        self.draft, self.duration, self.flag = draft, duration, draft.mapping.died
        self.names = np.concatenate([subjects.names for subjects in files])
        self.analysed = np.concatenate([subjects.analysed for subjects in files])
        self.seen_last = np.concatenate([~np.isnan(subjects.values[:, -1]) for subjects in files])
        vital = _vital(draft, files)
        self.times, self.flags, self.dead = vital.times, vital.flags, vital.died_by(duration)
        self.unmarked = np.isnan(self.flags) & self.analysed & self._blank_is_alive()
        self.flags = np.where(self.unmarked, 0.0, self.flags)
        self.alive = (self.times > duration) | ((self.flags == 0) & ~(self.times < duration))

    def _blank_is_alive(self) -> bool:
        having = [rows for rows in self.draft.selected if self.flag and rows.levels(self.flag)]
        return bool(having) and all(marks_only_deaths(rows, self.draft.mapping) for rows in having)

    def _notice(self, kind: str, template: str, who: Bools, **fields: Field) -> Notice:
        return Notice(
            kind,
            template,
            file=self.draft.name,
            column=self.draft.mapping.survival or "",
            flag=self.flag or "",
            duration=plain_number(self.duration),
            count=counted(int(who.sum()), "subject"),
            **({"subjects": naming(self.names[who].tolist())} if "{subjects}" in template else {}),
            **fields,
        )

    def require_known(self) -> None:
        unknown, untimed = self.analysed & ~self.dead & ~self.alive, np.isnan(self.times)
        if (unknown | self.dead)[self.analysed].all() and not untimed[self.analysed].any():
            self._refuse_reversed()
            raise InputError(self._no_survivor())
        if not unknown.any():
            return
        self._refuse_reversed()
        if (undated := unknown & untimed & (self.flags == 1)).any():
            template = (
                "{file}: {flag} says that {count} died, but {column} gives no time: {subjects}. Deaths are "
                "ranked by their time, so fill it in, or change {--survival}."
            )
            raise InputError(self._notice("death-without-time", template, undated))
        if self.flag:
            template = (
                "{file}: it is not known whether {count} lived to the study's end, at {duration}, as they "
                "were last known alive before it or {flag} is blank: {subjects}. The analysis allows no "
                "censoring. Give a time of {duration} or more to those known to have been alive then, "
                "shorten {--duration}, or take them out of the file and report that."
            )
        else:
            template = (
                "{file}: it is not known whether {count} lived to the study's end, as {column} is blank: "
                "{subjects}. Give survivors any time above {duration}, or name the column that says who died "
                "with {--died}."
            )
        raise InputError(self._notice("vital-status-unknown", template, unknown))

    def _refuse_reversed(self) -> None:
        early = self.times < self.duration
        late = self.analysed & ~early
        if not (self.flag and early.any() and late.any()):
            return
        if (self.flags[early] == 0).mean() > 0.5 and (self.flags[late] == 1).mean() > 0.5:
            template = (
                "{file}: {flag} seems to be the wrong way round. It was read as saying that {count} with a "
                "time before the study's end were alive, and that most of the others died: {subjects}. Write "
                "dead or alive in that column, or change {--died}."
            )
            raise InputError(self._notice("died-reversed", template, early & (self.flags == 0)))

    def _no_survivor(self) -> Notice:
        remedy = Notice("shorten-the-study", "Check that {--duration} is in the unit of that column")
        if not self.flag:
            remedy = Notice(
                "flag-the-survivors",
                "{check}. If survivors were given the study's length, name the column that says who died "
                "with {--died}, or give them any greater time",
                check=remedy,
            )
        return self._notice(
            "no-survivors",
            "{file}: nobody is known to have lived beyond the study's length, {duration}, as the longest "
            "time in {column} is {longest}. {remedy}.",
            self.analysed,
            longest=plain_number(float(np.nanmax(self.times))),
            remedy=remedy,
        )

    def remark(self) -> None:
        notes, warnings = self.draft.notes, self.draft.warnings
        template = "By {column}, {count} died within the study's length, {duration}."
        notes.append(self._notice("survival-column", template, self.dead))
        if self.flag and is_reversed(self.flag) and not all(map(in_words, self.draft.levels(self.flag))):
            template = (
                "Going by its name, {flag} was read in reverse: 1 or yes is alive, and 0 or no is dead."
            )
            notes.append(self._notice("died-read-in-reverse", template, self.dead))
        if self.flag and (later := (self.flags == 1) & self.alive).any():
            template = "Those who died after the study's end count as survivors ({count})."
            notes.append(self._notice("died-later", template, later))
        if (untimed := self.alive & np.isnan(self.times)).any():
            template = (
                "Those with no time in {column} whom {flag} gives as alive count as survivors ({count})."
            )
            notes.append(self._notice("survivors-without-time", template, untimed))
        if (assumed := untimed & self.unmarked & ~self.seen_last).any():
            template = (
                "{flag} and {column} are blank for {count} who also missed the last visit: {subjects}. They "
                "count as alive at the study's end. Check that this is known."
            )
            warnings.append(self._notice("survival-assumed", template, assumed))
        if not self.flag and (at_the_end := self.times == self.duration).any():
            template = (
                "{column} is exactly the study's length, {duration}, for {count}, who count as deaths: "
                "{subjects}. If that means alive at the end, give them any greater time, or name the column "
                "that says who died with {--died}."
            )
            warnings.append(self._notice("survival-at-the-end", template, at_the_end))
        elif (at_the_end := self.dead & (self.times == self.duration)).any():
            template = (
                "{column} is exactly the study's length, {duration}, for {count} whom {flag} gives as dead: "
                "{subjects}. They count as deaths. If they died after the end, give them any greater time."
            )
            warnings.append(self._notice("survival-at-the-end", template, at_the_end))
