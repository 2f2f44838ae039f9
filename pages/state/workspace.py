"""One browser tab's work. Nothing here is shared between tabs, or written to disk."""

import copy
import math
import weakref
from collections import deque
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from pages.state import carry_over, form
from pages.state.jobs import Job
from samon_core.analyses.tilting.judgement.opinions import Opinion
from samon_core.analyses.tilting.simulation.study import Study
from samon_core.cache import Cache
from samon_core.data.formats.table import Source, Table
from samon_core.data.reading.draft import Draft, Mapping
from samon_core.data.reading.samples import SAMPLES, load_sample
from samon_core.data.trial import Trial
from samon_core.errors import InputError
from samon_core.resampling.bootstrap import Bootstrap, Recipe
from samon_core.resampling.estimates import Earlier

_KEPT_RUNS, _KEPT_STUDIES, _KEPT_FINISHED = 3, 20, 16
_KEPT_CHARTS = 48  # more than all the pages have, or a round of them would draw each again


@dataclass
class Upload:
    """The files last chosen, whether or not they could be read as a trial."""

    sources: tuple[Source, ...] = ()
    tables: tuple[Table, ...] = ()
    mapping: Mapping = field(default_factory=Mapping)  # what the user has chosen
    draft: Draft | None = None  # that, with what could be inferred
    problem: InputError | None = None
    is_open: bool = False  # whether the open trial came from these files
    outcome: str | None = None  # its outcome, as the files name it


class Workspace:
    def __init__(self, sample: str = next(iter(SAMPLES))) -> None:
        self.job: Job | None = None
        self.upload = Upload()
        self.refused: InputError | None = None  # why the last file could not be read at all
        self.last_download = -math.inf  # by time.monotonic
        self.is_unsaved = self.was_changed = False  # as of the last time that it was shown
        self.is_closing = False  # the user is being asked
        self.proposed: Workspace | None = None  # to take this one's place, if the user agrees
        self.replaces: Workspace | None = None  # out of sight while this one's questions are open
        self.previous: Workspace | None = None  # the way back
        self.open(load_sample(sample), sample=sample)

    def open(self, trial: Trial, *, sample: str | None = None, keep_settings: bool = False) -> None:
        self._trial, self.sample = trial, sample
        self.last_valid_form: form.Form | None = None
        if not keep_settings:
            self.cancel_job()
            self.form = form.new_form(trial, SAMPLES[sample] if sample else None)
            self.cache, self.charts = Cache(), Cache(_KEPT_CHARTS)
            self.bootstraps: deque[Bootstrap] = deque(maxlen=_KEPT_RUNS)
            self.studies: deque[Study] = deque(maxlen=_KEPT_STUDIES)
            self.finished: dict[Hashable, Any] = {}  # other jobs' results, by purpose
            self.saved: Hashable = None  # what was last saved or opened
            self.opened: Earlier = ()  # a saved file's results, which serve while the settings are its own
            self.not_as_saved: list[str] = []
            self.opening_notes: list[str] = []  # until the next bootstrap
            self.slow_jackknives: deque[Hashable] = deque(maxlen=_KEPT_RUNS)  # run as jobs, now in the cache
            self.begun_jackknife: Hashable = None  # one that results wait for, until it has ended well
            self.begun_widening: Recipe | None = None  # of a bootstrap to more α, likewise
            self.begun_unasked: Hashable = None  # the purpose of any other job that started by itself
            self.job_error: str | None = None
            self.cancelled: Hashable = None  # the trial and settings that the user would not wait for
            # Each with its place, and what the form knew of its ranges.
            self.deleted_opinions: tuple[tuple[int, Opinion, Any], ...] = ()
        carry_over.fit_to(trial, self.form)

    @property
    def trial(self) -> Trial:
        return form.described(self._trial, self.form)

    @property
    def name(self) -> str:
        """The trial's, or the files' while they are not yet a trial."""
        if self.upload.problem and not self.upload.is_open:
            return ", ".join(source.name for source in self.upload.sources)
        return self.trial.name

    @property
    def is_opening(self) -> bool:
        """Whether its files' questions are open. Until they are answered it has no trial to show."""
        return self.replaces is not None

    @property
    def is_untouched_sample(self) -> bool:
        return self.sample is not None and not self.is_unsaved and not self.was_changed

    def finish_opening(self) -> None:
        if old := self.replaces:
            self.replaces = None
            self.put_by(old)

    def put_by(self, old: "Workspace") -> None:
        """Keep one way back: to the work replaced, unless the work before it is the greater loss."""
        old.cancel_job()
        older, old.previous = old.previous, None
        if older and (old.is_untouched_sample or (older.is_unsaved and not old.is_unsaved)):
            self.previous = older
        else:
            self.previous = None if old.is_untouched_sample else old

    def with_earlier(self) -> tuple["Workspace", ...]:
        """This work, and all that there is a way back to."""
        earlier = self.replaces or self.previous
        return (self, *earlier.with_earlier()) if earlier else (self,)

    def copy(self) -> "Workspace":
        """The work as it stands, without its job. Later changes to either leave the other alone."""
        twin = copy.copy(self)
        twin.job, twin.upload = None, replace(self.upload)
        for name in ("form", "bootstraps", "studies", "finished", "slow_jackknives"):
            setattr(twin, name, copy.copy(getattr(self, name)))
        return twin

    def start_job(self, job: Job) -> None:
        self.cancel_job()
        self.job, self.job_error = job, None
        # Work that has been dropped should not keep the processor busy.
        self._on_close = weakref.finalize(self, job.cancel)

    def cancel_job(self) -> None:
        if self.job:
            self._on_close()
            self.job = None

    def keep_bootstrap(self, new: Bootstrap) -> None:
        """In place of any that it holds whole, which would otherwise push other settings' runs out."""
        others = [run for run in self.bootstraps if new.lacks(run.recipe) != () or run.count > new.count]
        self.bootstraps = deque([*others, new], maxlen=_KEPT_RUNS)
        if self.begun_widening and not any(run.lacks(self.begun_widening) for run in others):
            self.begun_widening = None

    def keep_finished(self, purpose: Hashable, result: Any) -> None:
        self.finished = dict([*list(self.finished.items())[1 - _KEPT_FINISHED :], (purpose, result)])

    def collect_job(self) -> None:
        """Keep the result of a job that has ended."""
        if self.job is None or self.job.running:
            return
        if self.job.error:
            self.job_error = f"{self.job.title} did not finish. {self.job.error}"
        elif self.job.purpose_of:
            self.keep_finished(self.job.purpose, self.job.result)
        elif isinstance(self.job.result, Bootstrap):
            self.keep_bootstrap(self.job.result)
            self.opening_notes = []
        else:
            self.slow_jackknives.append(self.job.purpose)
            self.begun_jackknife = None
        self.cancel_job()


def workspace() -> Workspace:
    if "workspace" not in st.session_state:
        st.session_state["workspace"] = Workspace()
    return st.session_state["workspace"]


def use(work: Workspace) -> None:
    st.session_state["workspace"] = work
