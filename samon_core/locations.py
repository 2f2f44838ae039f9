"""Where the app's files are, in an installed wheel and in a checkout."""

from pathlib import Path


def app_folder() -> Path:
    """The folder that holds app.py, pages/ and sample_data/."""
    package = Path(__file__).resolve().parent
    shipped = package / "_app"
    return shipped if shipped.is_dir() else package.parent
