"""The choice of covariates and auxiliary variables, for the user's files or for a sample."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from pages.state import uploading
from pages.state.workspace import workspace
from samon_core.data.reading.draft import Mapping
from samon_core.data.reading.offers import Offers, offers
from samon_core.data.reading.read import read_tables
from samon_core.data.reading.samples import sample_reading, sample_trial
from samon_core.errors import InputError
from samon_core.notices import Notice, Option

_REFUSED = "predictors_refused"
_OPTIONS = ("covariates", "categorical", "auxiliary")


@dataclass(frozen=True)
class Choice:
    mapping: Mapping
    offers: Offers
    is_upload: bool
    problem: InputError | None = None  # why the last choice is not in use


def current() -> Choice | None:
    """None if there is no file to choose from, as for a saved analysis, or it has yet to be read."""
    work = workspace()
    upload = work.upload
    if upload.tables and upload.is_open:
        reading = replace(upload.mapping, covariates=(), categorical=(), auxiliary=())
        offered, problem = work.cache(offers, upload.tables, reading), upload.problem if refused() else None
        return Choice(upload.mapping, offered, is_upload=True, problem=problem)
    if upload.sources or not work.sample:
        return None
    mapping = _sample_mapping()
    offered = work.cache(_sample_offers, work.sample)
    return Choice(mapping, offered, is_upload=False, problem=st.session_state.pop(_REFUSED, None))


def refused() -> bool:
    """Whether what is wrong with the open files is the choice of these columns."""
    upload = workspace().upload
    notice = upload.problem.notice if upload.problem and upload.tables and upload.is_open else None
    return isinstance(notice, Notice) and any(Option(name) in notice.marked() for name in _OPTIONS)


def choose(**changes: Any) -> None:
    """Read the open trial again with these columns, and keep the settings."""
    work = workspace()
    if not work.sample:
        uploading.choose(**changes)
        return
    sources, _ = sample_reading(work.sample)
    try:
        trial = sample_trial(work.sample, sources, replace(_sample_mapping(), **changes))
    except InputError as error:
        st.session_state[_REFUSED] = error
        return
    work.open(trial, sample=work.sample, keep_settings=True)


def choose_covariates(names: Sequence[str]) -> None:
    marked = tuple(name for name in _mapping().categorical if name in names)
    choose(covariates=tuple(names), categorical=marked)


def choose_categorical(names: Sequence[str]) -> None:
    choose(covariates=_mapping().all_covariates, categorical=tuple(names))


def _mapping() -> Mapping:
    return _sample_mapping() if workspace().sample else workspace().upload.mapping


def _sample_mapping() -> Mapping:
    return Mapping(**dict(workspace().trial.options))


def _sample_offers(key: str) -> Offers:
    sources, mapping = sample_reading(key)
    return offers(read_tables(sources, mapping), mapping)
