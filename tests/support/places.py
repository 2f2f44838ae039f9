"""Folders that the tests read."""

from pathlib import Path

ROOT = Path(__file__).parents[2]
# Other people's trials, which are not distributed with the project. Tests that need them skip without them.
PUBLIC = ROOT.parent / "shared/reference/public"
