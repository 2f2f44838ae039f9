"""Write the sample trials: python sample_data/make_samples.py

The data are synthetic, and hold no real subject. Four trials resemble the summaries that Scharfstein and
colleagues published, and do not reproduce the published estimates. Where a figure below was not published,
it was chosen to be plausible. The depression trial is made up, to show the Markov assumption failing,
and so is the intensive-care trial, to show deaths.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.random import RandomState  # Its streams, unlike Generator's, are the same in every numpy.
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Rows = NDArray[np.intp]

SEED = 2018
# How much subjects differ in their tendency to miss visits; set so that about 40 % have a gap.
SPREAD_OF_ABSENCE = 1.3


@dataclass(frozen=True)
class ArmDesign:
    """Counts, means and SDs by visit. The means and SDs are of the subjects seen."""

    label: str
    on_study: tuple[int, ...]
    means: tuple[float, ...]
    sds: tuple[float, ...]
    seen: tuple[int, ...] | None = None


@dataclass(frozen=True)
class Study:
    visits: tuple[str, ...]
    limits: tuple[int, int]
    correlations: tuple[float, ...]  # of each visit with the next
    leaving: float  # log odds ratio of leaving for one SD more at the last visit
    arms: tuple[ArmDesign, ...]


def weeks(*numbers: int) -> tuple[str, ...]:
    return tuple(f"Week {number}" for number in numbers)


def settling(first: float, last: float, visits: int = 17) -> tuple[float, ...]:
    """A path from first to last that changes most at the start."""
    return tuple(first + (last - first) * (1 - 0.88**k) / (1 - 0.88 ** (visits - 1)) for k in range(visits))


def thinning(first: int, last: int) -> tuple[int, ...]:
    return tuple(round(count) for count in settling(first, last))


STUDIES = {
    "schizophrenia": Study(
        weeks(0, 1, 2, 4, 6, 8),
        (30, 210),
        (0.62, 0.78, 0.8, 0.84, 0.88),
        0.7,
        (
            ArmDesign(
                "Placebo",
                (88, 80, 70, 45, 30, 23),
                (91.4, 87.2, 85.2, 83.6, 83.9, 78.3),
                (18.0, 19.5, 17.8, 19.5, 21.6, 19.5),
            ),
            ArmDesign(
                "Risperidone",
                (86, 81, 77, 68, 53, 51),
                (89.8, 77.9, 75.6, 74.7, 70.5, 68.6),
                (18.9, 17.2, 18.5, 18.3, 21.2, 20.4),
            ),
        ),
    ),
    "bipolar": Study(
        weeks(0, 4, 8),
        (0, 100),
        (0.5, 0.65),
        -0.3,
        (
            ArmDesign("Placebo", (116, 106, 65), (36.0, 44.0, 48.0), (14.0, 18.0, 20.0)),
            ArmDesign("Quetiapine", (118, 105, 68), (36.0, 56.0, 64.0), (14.0, 18.0, 20.0)),
        ),
    ),
    "schizoaffective": Study(
        weeks(*range(0, 65, 4)),
        (1, 100),
        (0.85,) * 16,
        -1.0,
        (
            ArmDesign("Placebo", thinning(169, 64), settling(71.2, 76.5), settling(9.5, 10.5)),
            ArmDesign("Paliperidone", thinning(164, 98), settling(72.9, 77.0), settling(9.5, 10.5)),
        ),
    ),
    "pain": Study(
        tuple(f"Visit {number}" for number in range(9)),
        (0, 100),
        (0.6, 0.72, 0.78, 0.8, 0.82, 0.84, 0.85, 0.86),
        0.4,
        (
            ArmDesign(
                "Placebo",
                (255, 250, 245, 231, 226, 199, 175, 160, 150),
                (58.9, 53.2, 48.9, 45.8, 42.3, 38.9, 37.5, 35.0, 35.6),
                (19, 22, 23, 24, 24, 25, 25, 25, 26),
                seen=(255, 188, 238, 186, 203, 192, 162, 150, 150),
            ),
            ArmDesign(
                "Topiramate",
                (256, 252, 238, 204, 192, 164, 138, 118, 112),
                (58.3, 51.3, 47.5, 44.2, 41.9, 36.5, 36.2, 33.1, 31.5),
                (19, 22, 23, 24, 24, 25, 25, 25, 25),
                seen=(256, 192, 223, 162, 174, 159, 133, 109, 112),
            ),
        ),
    ),
}


def standardised(values: Floats) -> Floats:
    return (values - values.mean()) / values.std(ddof=1)


def pick(log_weights: Floats, count: int, random: RandomState) -> Rows:
    """Exactly `count` positions, drawn without replacement in proportion to their weights."""
    return np.argsort(-(log_weights + random.gumbel(size=len(log_weights))), kind="stable")[:count]


def latent_paths(study: Study, arm: ArmDesign, random: RandomState) -> Floats:
    """Standardised first-order autoregressions, NaN after leaving, which depends on the last value."""
    paths = np.full((arm.on_study[0], len(study.visits)), np.nan)
    paths[:, 0] = standardised(random.standard_normal(len(paths)))
    present = np.arange(len(paths))
    for k, correlation in enumerate(study.correlations):
        leavers = pick(study.leaving * paths[present, k], len(present) - arm.on_study[k + 1], random)
        present = np.delete(present, leavers)
        noise = np.sqrt(1 - correlation**2) * random.standard_normal(len(present))
        paths[present, k + 1] = standardised(correlation * standardised(paths[present, k]) + noise)
    return paths


def with_gaps(paths: Floats, seen: tuple[int, ...], random: RandomState) -> Floats:
    """Blank some visits of subjects who come again, so that the given numbers are seen."""
    on_study, paths = ~np.isnan(paths), paths.copy()
    absence = SPREAD_OF_ABSENCE * random.standard_normal(len(paths))
    for k in range(1, len(seen) - 1):
        staying = np.flatnonzero(on_study[:, k + 1])
        paths[staying[pick(absence[staying], on_study[:, k].sum() - seen[k], random)], k] = np.nan
    return paths


def scores(latent: Floats, mean: float, sd: float, limits: tuple[int, int]) -> Floats:
    """Whole scores within the limits, rescaled until clipping no longer moves their mean and SD."""
    values = latent
    for _ in range(20):
        values = np.clip(mean + sd * standardised(values), *limits)
    return np.round(values)


def make_arm(study: Study, arm: ArmDesign, random: RandomState) -> pd.DataFrame:
    values = latent_paths(study, arm, random)
    if arm.seen:
        values = with_gaps(values, arm.seen, random)
    for k, (mean, sd) in enumerate(zip(arm.means, arm.sds, strict=True)):
        seen = ~np.isnan(values[:, k])
        values[seen, k] = scores(values[seen, k], mean, sd, study.limits)
    frame = pd.DataFrame(values, columns=study.visits).astype("Int64")
    frame.insert(0, "arm", arm.label)
    return frame


def make_study(study: Study, random: RandomState) -> pd.DataFrame:
    return enrolled([make_arm(study, arm, random) for arm in study.arms], random)


def enrolled(arms: list[pd.DataFrame], random: RandomState) -> pd.DataFrame:
    """The arms' subjects, numbered in a random order."""
    frame = pd.concat(arms, ignore_index=True)
    order = random.permutation(len(frame))
    # Arms are listed in order of first appearance, and the control reads best first.
    order = np.roll(order, -int(np.argmax(order < len(arms[0]))))
    frame = frame.iloc[order]
    frame.insert(0, "subject", [f"SYN-{number:03}" for number in range(1, len(frame) + 1)])
    return frame


@dataclass(frozen=True)
class DepressionArm:
    """Mean scores by visit had nobody left, and each reason's chance at a visit for an average patient."""

    label: str
    size: int
    means: tuple[float, ...]
    chances: tuple[float, ...]  # in the order of REASONS


DEPRESSION_VISITS = weeks(0, 1, 2, 4, 6, 8)
DEPRESSION_ARMS = (
    DepressionArm("Placebo", 150, (24.0, 22.0, 20.5, 19.0, 18.0, 17.5), (0.035, 0.006, 0.008, 0.003)),
    DepressionArm("Antidepressant", 152, (24.0, 21.0, 18.5, 16.0, 14.5, 13.5), (0.007, 0.03, 0.008, 0.022)),
)
# Each reason's log odds ratio for one SD more of how ill a patient seems.
REASONS = {"Lack of efficacy": 1.7, "Adverse event": 0.0, "Moved away": 0.0, "Felt better": -1.3}
SITES = {"Coast": -1.0, "Hills": 0.0, "Town": 1.0}  # what each adds to a score
EPISODES = 2.0  # the mean number before the trial


def depression_arm(arm: DepressionArm, random: RandomState) -> tuple[pd.DataFrame, Floats]:
    """The arm as it is seen, and its scores had nobody left.

    Each patient has a lasting level, and improves less after more episodes. Leaving depends on the episodes
    and on all the scores so far, so it is at random given the history, but not given the last score.
    """
    episodes, site = random.poisson(EPISODES, arm.size), random.randint(len(SITES), size=arm.size)
    burden = (episodes - EPISODES) / np.sqrt(EPISODES)
    level = 2.8 * random.standard_normal(arm.size) + np.array(list(SITES.values()))[site]
    onset = np.array([0.0, 0.4, 0.7, 0.9, 1.0, 1.0])
    lasting = level[:, None] + np.outer(3.2 * burden + 1.5 * random.standard_normal(arm.size), onset)
    whole = np.clip(np.round(arm.means + lasting + 3.0 * random.standard_normal(lasting.shape)), 0, 52)
    seen, reasons = whole.copy(), np.full(arm.size, "", dtype=object)
    for k in range(1, len(arm.means)):
        illness = 0.7 * burden + 0.15 * (whole - arm.means)[:, :k].mean(axis=1)
        log_odds = np.log(arm.chances) + np.outer(illness, list(REASONS.values()))
        staying_or_why = np.column_stack([np.zeros(arm.size), log_odds])
        drawn = np.argmax(staying_or_why + random.gumbel(size=staying_or_why.shape), axis=1)
        reasons = np.where(reasons == "", np.array(["", *REASONS], dtype=object)[drawn], reasons)
        seen[reasons != "", k] = np.nan
    known = {"arm": arm.label, "previous episodes": episodes, "site": np.array(list(SITES))[site]}
    frame = pd.DataFrame(known).join(pd.DataFrame(seen, columns=DEPRESSION_VISITS).astype("Int64"))
    return frame.assign(reason=reasons), whole


def make_depression() -> tuple[pd.DataFrame, dict[str, float]]:
    """The trial, and each arm's mean at the last visit had nobody left."""
    random = RandomState([SEED, len(STUDIES), 0])
    arms = {arm.label: depression_arm(arm, random) for arm in DEPRESSION_ARMS}
    means = {label: float(whole[:, -1].mean()) for label, (_, whole) in arms.items()}
    return enrolled([frame for frame, _ in arms.values()], random), means


# Each reason's odds in Placebo and in Risperidone, and its log odds ratio for one SD more of faring badly.
SCHIZOPHRENIA_REASONS = {
    "Lack of efficacy": (3.0, 2.0, 1.6),
    "Withdrew consent": (2.5, 2.5, 0.3),
    "Adverse event": (1.5, 4.0, 0.0),
    "Moved away": (1.5, 1.5, 0.0),
    "Felt well": (0.7, 0.7, -2.0),
}


def schizophrenia_subjects(trial: pd.DataFrame, random: RandomState) -> pd.DataFrame:
    """Why each leaver left, which goes with their last score and with how far it had moved."""
    values = trial[list(STUDIES["schizophrenia"].visits)].astype(float)
    last = values.ffill(axis="columns").iloc[:, -1].to_numpy()
    badly = standardised(3 * standardised(last) + standardised(last - values.iloc[:, 0].to_numpy()))
    design = np.transpose(list(SCHIZOPHRENIA_REASONS.values()))
    log_odds = np.log(design[(trial["arm"] != "Placebo").to_numpy(int)]) + np.outer(badly, design[2])
    drawn = np.argmax(log_odds + random.gumbel(size=log_odds.shape), axis=1)
    reasons = np.where(values.iloc[:, -1].isna(), np.array(list(SCHIZOPHRENIA_REASONS))[drawn], "")
    return trial[["subject"]].assign(reason=reasons)


CARE_DAYS = (0, 30, 90, 180)
# Each arm's size, its deaths, and its mean scores by visit had everybody lived and been seen.
CARE_ARMS = {
    "Placebo": (150, 60, (30.0, 38.0, 45.0, 49.0)),
    "Treatment": (152, 47, (30.0, 41.0, 50.0, 55.0)),
}
# Which visits after the baseline a survivor lacks, and the share of survivors who do.
CARE_PATTERNS = {(1,): 0.05, (2,): 0.02, (3,): 0.08, (2, 3): 0.06, (1, 2, 3): 0.04}


def care_arm(label: str, random: RandomState) -> pd.DataFrame:
    """The old and the weak die more often, most of them early. Survivors who fare badly miss more visits."""
    size, deaths, means = CARE_ARMS[label]
    age = np.clip(np.round(62 + 13 * standardised(random.standard_normal(size))), 18, 92)
    latent = np.empty((size, len(CARE_DAYS)))
    latent[:, 0] = standardised(random.standard_normal(size) - 0.3 * standardised(age))
    for k in range(1, len(CARE_DAYS)):
        carried = 0.7 * latent[:, k - 1] - 0.12 * standardised(age)
        latent[:, k] = standardised(carried + 0.65 * random.standard_normal(size))
    values = np.clip(np.round(means + latent * (9.0, 12.0, 14.0, 15.0)), 1, 99)
    dead = pick(0.6 * standardised(age) - 0.5 * latent[:, 0], deaths, random)
    survival = np.full(size, CARE_DAYS[-1])
    survival[dead] = np.ceil((CARE_DAYS[-1] - 1) * random.beta(0.6, 1.8, deaths))
    values[survival[:, None] < CARE_DAYS] = np.nan
    complete = np.delete(np.arange(size), dead)
    for visits, share in CARE_PATTERNS.items():
        chosen = pick(-0.5 * latent[complete, -1], round(share * (size - deaths)), random)
        values[complete[chosen, None], list(visits)] = np.nan
        complete = np.delete(complete, chosen)
    died = np.where(np.isin(np.arange(size), dead), "yes", "no")
    known = pd.DataFrame({"arm": label, "age": age.astype(int), "died": died, "survival": survival})
    return known.join(pd.DataFrame(values, columns=[f"Day {day}" for day in CARE_DAYS]).astype("Int64"))


def make_intensive_care() -> pd.DataFrame:
    random = RandomState([SEED, len(STUDIES) + 1, 0])
    return enrolled([care_arm(label, random) for label in CARE_ARMS], random)


def write_samples(folder: Path) -> None:
    frames = {key: make_study(STUDIES[key], RandomState([SEED, n])) for n, key in enumerate(STUDIES)}
    frames["schizophrenia_subjects"] = schizophrenia_subjects(
        frames["schizophrenia"], RandomState([SEED, 0, 1])
    )
    frames |= {"depression": make_depression()[0], "intensive_care": make_intensive_care()}
    for key, frame in frames.items():
        frame.to_csv(folder / f"{key}.csv", index=False, lineterminator="\n")


if __name__ == "__main__":
    write_samples(Path(__file__).parent)
