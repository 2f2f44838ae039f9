"""What every report says of itself: what made it, and what kind of data it holds."""

import hashlib

from samon_core.data.reading.samples import SAMPLES, sample_path
from samon_core.data.trial import Trial
from samon_core.text import listing
from samon_core.versions import software_versions

TOPIC = "Sensitivity to drop-out"
SMALLEST_GROUP = 3  # the means of fewer are as good as a subject's own values
SYNTHETIC = "This is a sample trial. Its data are synthetic: they describe no real patient or treatment."


def is_synthetic(trial: Trial) -> bool:
    """Whether it was opened as a sample, or read from a sample's file under any name."""
    files = filter(lambda path: path.is_file(), map(sample_path, SAMPLES))
    digests = {hashlib.sha256(path.read_bytes()).hexdigest() for path in files}
    titles = [sample.title for sample in SAMPLES.values()]
    return trial.name in titles or any(digest in digests for _, digest in trial.sources)


def privacy(subjects: bool) -> str:
    return "Holds data on single patients." if subjects else "Data on single patients are withheld."


def software() -> str:
    versions = software_versions()
    system = versions.pop("system")
    return f"{listing([f'{name} {version}' for name, version in versions.items()])}, on {system}"
