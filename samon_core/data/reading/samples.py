"""The synthetic trials that come with the app."""

from dataclasses import dataclass, replace
from pathlib import Path

from samon_core.data.formats.table import Source
from samon_core.data.reading.build import build_trial
from samon_core.data.reading.draft import Mapping
from samon_core.data.reading.read import digests, read_source, read_tables
from samon_core.data.trial import Outcome, Trial
from samon_core.errors import InputError
from samon_core.locations import app_folder
from samon_core.text import listing


@dataclass(frozen=True)
class Sample:
    """A sample trial and the settings that it opens with."""

    key: str
    title: str
    description: str
    outcome: Outcome
    bias: tuple[float, float, float, float]  # lower, upper, a, b
    covariates: tuple[str, ...] = ()
    reason: str | None = None  # the column
    subject_file: str | None = None
    survival: str | None = None
    duration: float | None = None
    died: str | None = None


_SYNTHETIC = "The data are synthetic: they resemble a published trial and do not reproduce its results."

SAMPLES = {
    sample.key: sample
    for sample in (
        Sample(
            "schizophrenia",
            "Schizophrenia (synthetic)",
            "Risperidone against placebo over eight weeks, with symptoms scored on the PANSS. "
            f"Three quarters of the placebo arm leave early. {_SYNTHETIC}",
            Outcome("PANSS", (30.0, 210.0), "lower"),
            (30.0, 210.0, 4.0, 7.0),
            reason="reason",
            subject_file="schizophrenia_subjects.csv",
        ),
        Sample(
            "bipolar",
            "Bipolar depression (synthetic)",
            "Quetiapine against placebo, with quality of life scored at weeks 0, 4 and 8. "
            f"Over two fifths of each arm leave early. {_SYNTHETIC}",
            Outcome("quality of life", (0.0, 100.0), "higher"),
            (0.0, 100.0, 1.0, 1.0),
        ),
        Sample(
            "schizoaffective",
            "Schizoaffective disorder (synthetic)",
            "Paliperidone against placebo, with functioning scored on the PSP at 17 visits four weeks "
            f"apart. Scores tend to fall just before a subject leaves. {_SYNTHETIC}",
            Outcome("PSP", (1.0, 100.0), "higher"),
            (1.0, 100.0, 6.0, 11.0),
        ),
        Sample(
            "pain",
            "Neuropathic pain (synthetic)",
            "Topiramate against placebo, with pain scored at nine visits. Besides those who leave, "
            f"about two fifths miss a visit and come back. {_SYNTHETIC}",
            Outcome("pain", (0.0, 100.0), "lower"),
            (0.0, 102.0, 1.2, 1.6),
        ),
        Sample(
            "depression",
            "Major depression (synthetic)",
            "An antidepressant against placebo, scored on the HAMD-17 over eight weeks. Patients have "
            "lasting levels of their own, and previous episodes bear on who leaves, so the Markov assumption "
            "fails. The data are synthetic, and describe no real trial.",
            Outcome("HAMD-17", (0.0, 52.0), "lower"),
            (0.0, 52.0, 1.0, 1.0),
            ("previous episodes", "site"),
            reason="reason",
        ),
        Sample(
            "intensive_care",
            "Intensive care (synthetic)",
            "A treatment against placebo in critical illness, with physical function scored over 180 days. "
            "About a third of patients die, and a quarter of the survivors lack a score. The data are "
            "synthetic, and describe no real trial.",
            Outcome("physical function", (0.0, 100.0), "higher"),
            (0.0, 100.0, 1.0, 1.0),
            ("age",),
            survival="survival",
            duration=180.0,
            died="died",
        ),
    )
}


def sample_path(key: str) -> Path:
    if key not in SAMPLES:
        raise InputError(f"There is no sample called {key!r}. The samples are {listing(list(SAMPLES))}.")
    return app_folder() / "sample_data" / f"{key}.csv"


def sample_files(key: str) -> list[Path]:
    """That of the outcomes, and then any of subjects."""
    path = sample_path(key)
    return [path, *([path.with_name(name)] if (name := SAMPLES[key].subject_file) else [])]


def load_sample(key: str) -> Trial:
    """One of the synthetic trials that come with the app.

    Parameters
    ----------
    key : {"schizophrenia", "bipolar", "schizoaffective", "pain", "depression", "intensive_care"}
        The sample's name. Only "intensive_care" has deaths. In it and "pain", subjects miss a visit and come
        back. It and "depression" have covariates. On "depression" the Markov assumption fails, and it and
        "schizophrenia" have reasons for leaving.

    Returns
    -------
    Trial
        Two arms, of which Placebo is the control, with the outcome's name, limits and better direction.

    Raises
    ------
    InputError
        If no sample has that name.

    Examples
    --------
    >>> import samon_core as samon
    >>> trial = samon.load_sample("schizophrenia")
    >>> trial.outcome
    Outcome(name='PANSS', limits=(30.0, 210.0), better='lower')
    """
    return sample_trial(key, *sample_reading(key))


def sample_reading(key: str) -> tuple[list[Source], Mapping]:
    """The sample's files, and how they are read as it opens."""
    sources, sample = [read_source(path) for path in sample_files(key)], SAMPLES[key]
    return sources, Mapping(
        "arm",
        "Placebo",
        ("subject",),
        covariates=sample.covariates,
        reason=sample.reason,
        subject_file=sample.subject_file,
        survival=sample.survival,
        duration=sample.duration,
        died=sample.died,
    )


def sample_trial(key: str, sources: list[Source], mapping: Mapping) -> Trial:
    sample, trial = SAMPLES[key], build_trial(read_tables(sources, mapping), mapping)
    return replace(trial, name=sample.title, outcome=sample.outcome, notes=(), sources=digests(sources))
