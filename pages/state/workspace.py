"""One browser tab's work. Nothing here is shared between tabs, or written to disk."""

import math
import weakref
from collections import deque
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from pages.state import carry_over, form
from pages.state.jobs import Job
from samon_core.analyses.tilting.simulation.study import Study
from samon_core.cache import Cache
from samon_core.data.formats.table import Source, Table
from samon_core.data.reading.draft import Draft, Mapping
from samon_core.data.reading.samples import SAMPLES, load_sample
from samon_core.data.trial import Trial
from samon_core.errors import InputError
from samon_core.resampling.bootstrap import Bootstrap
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
    def __init__(self) -> None:
        self.job: Job | None = None
        self.upload = Upload()
        self.uploads_cleared = 0
        self.last_download = -math.inf  # by time.monotonic
        self.open_sample(next(iter(SAMPLES)))

    def open_sample(self, key: str) -> None:
        self.upload, self.uploads_cleared = Upload(), self.uploads_cleared + 1
        self.open(load_sample(key), sample=key)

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
            self.job_error: str | None = None
        carry_over.fit_to(trial, self.form)

    @property
    def trial(self) -> Trial:
        return form.described(self._trial, self.form)

    def start_job(self, job: Job) -> None:
        self.cancel_job()
        self.job, self.job_error = job, None
        # A closed tab should not keep the processor busy.
        self._on_close = weakref.finalize(self, job.cancel)

    def cancel_job(self) -> None:
        if self.job:
            self._on_close()
            self.job = None

    def collect_job(self) -> None:
        """Keep the result of a job that has ended."""
        if self.job is None or self.job.running:
            return
        if self.job.error:
            self.job_error = f"{self.job.title} did not finish. {self.job.error}"
        elif self.job.purpose_of:
            recent = list(self.finished.items())[1 - _KEPT_FINISHED :]
            self.finished = dict([*recent, (self.job.purpose, self.job.result)])
        elif isinstance(self.job.result, Bootstrap):
            self.bootstraps.append(self.job.result)
            self.opening_notes = []
        else:
            self.slow_jackknives.append(self.job.purpose)
            self.begun_jackknife = None
        self.cancel_job()


def workspace() -> Workspace:
    if "workspace" not in st.session_state:
        st.session_state["workspace"] = Workspace()
    return st.session_state["workspace"]
