"""The synthetic trials that come with the app."""

from dataclasses import dataclass, replace
from pathlib import Path

from samon_core.data.reading.read import read_trial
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
    alpha: tuple[float, float, float]  # from, to, step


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
            (-20.0, 20.0, 1.0),
        ),
        Sample(
            "bipolar",
            "Bipolar depression (synthetic)",
            "Quetiapine against placebo, with quality of life scored at weeks 0, 4 and 8. "
            f"Over two fifths of each arm leave early. {_SYNTHETIC}",
            Outcome("quality of life", (0.0, 100.0), "higher"),
            (0.0, 100.0, 1.0, 1.0),
            (-10.0, 10.0, 0.5),
        ),
        Sample(
            "schizoaffective",
            "Schizoaffective disorder (synthetic)",
            "Paliperidone against placebo, with functioning scored on the PSP at 17 visits four weeks "
            f"apart. Scores tend to fall just before a subject leaves. {_SYNTHETIC}",
            Outcome("PSP", (1.0, 100.0), "higher"),
            (1.0, 100.0, 6.0, 11.0),
            (-20.0, 20.0, 1.0),
        ),
        Sample(
            "pain",
            "Neuropathic pain (synthetic)",
            "Topiramate against placebo, with pain scored at nine visits. Besides those who leave, "
            f"about two fifths miss a visit and come back. {_SYNTHETIC}",
            Outcome("pain", (0.0, 100.0), "lower"),
            (0.0, 102.0, 1.2, 1.6),
            (-10.0, 10.0, 0.5),
        ),
    )
}


def sample_path(key: str) -> Path:
    if key not in SAMPLES:
        raise InputError(f"There is no sample called {key!r}. The samples are {listing(list(SAMPLES))}.")
    return app_folder() / "sample_data" / f"{key}.csv"


def load_sample(key: str) -> Trial:
    """One of the synthetic trials that come with the app.

    Parameters
    ----------
    key : {"schizophrenia", "bipolar", "schizoaffective", "pain"}
        The sample's name. Only in "pain" do subjects miss a visit and come back.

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
    trial = read_trial(sample_path(key), arm="arm", control="Placebo", subject="subject")
    return replace(trial, name=SAMPLES[key].title, outcome=SAMPLES[key].outcome, notes=())
