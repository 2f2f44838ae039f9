"""How kernels are compiled, and where the machine code is kept between runs."""

import hashlib
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs

Function = TypeVar("Function", bound=Callable[..., Any])
# numba compiles a helper afresh for each literal that it is passed; wrapped in this, it does not.
any_int = cast(Callable[[int], int], np.int64)


@cache
def cache_folder() -> Path | None:
    """A writable folder for compiled kernels, or None if there is none.

    It is named after all the kernels' source, because numba alone would miss a change in
    a helper that lives in another file than its caller.
    """
    sources = sorted(Path(__file__).parent.glob("*.py"))
    digest = hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()[:16]
    roots = (os.environ.get("NUMBA_CACHE_DIR"), platformdirs.user_cache_dir("samon", appauthor=False))
    for root in (*filter(None, roots), str(Path(__file__).parent / "__pycache__")):
        folder = Path(root) / f"kernels-{digest}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, so threads can share the work."""
    folder = cache_folder()
    # numba reads this setting while decorating; other users of numba must not inherit it.
    previous = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or "")
    try:
        options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
        return cast(Function, numba.njit(cache=folder is not None, **options)(function))
    finally:
        numba.config.CACHE_DIR = previous


def helper(function: Function) -> Function:
    """Compile a function that only kernels call."""
    options = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(**options)(function))


def hot_helper(function: Function) -> Function:
    """A helper that allocates nothing, and so can do without counting references to its arrays."""
    options = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(_nrt=False, forceinline=True, **options)(function))
