"""The software that a result was computed with."""

import platform
from importlib.metadata import version

from samon_core import __version__


def software_versions() -> dict[str, str]:
    return {
        "samon-core": __version__,
        "Python": platform.python_version(),
        **{name: version(name) for name in ("numpy", "scipy", "pandas", "numba")},
        "system": f"{platform.system()} {platform.machine()}",
    }
