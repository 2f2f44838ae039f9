"""How kernels are compiled, and where the machine code is kept between runs."""

import hashlib
import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs
from numba.core.caching import FunctionCache

Function = TypeVar("Function", bound=Callable[..., Any])
# numba compiles a helper afresh for each literal that it is passed; wrapped in this, it does not.
any_int = cast(Callable[[int], int], np.int64)
_COMPLETE_MARK = "complete"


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


def cache_is_complete() -> bool:
    folder = cache_folder()
    return folder is not None and (folder / _COMPLETE_MARK).exists()


def mark_cache_complete() -> None:
    """Call this once every kernel has run. It leaves no mark if one of them could not be kept."""
    if (folder := cache_folder()) and not _ForgivingCache.has_failed_to_save:
        with suppress(OSError):
            (folder / _COMPLETE_MARK).touch()


class _ForgivingCache(FunctionCache):
    """A kernel's cache, in which a cut file or a full disk costs only the time to compile again."""

    has_failed_to_save = False

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # a damaged pickle can raise almost anything
            self._forget()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except Exception:
            _ForgivingCache.has_failed_to_save = True
            # numba writes the index first, so it may now name an older file that holds other code.
            self._forget()

    def _forget(self) -> None:
        for path in (Path(self._cache_file._index_path), Path(self.cache_path).parent / _COMPLETE_MARK):
            with suppress(OSError):
                path.unlink()


def _cache_in(folder: Path, function: Callable[..., Any]) -> _ForgivingCache | None:
    # numba reads this setting as it makes a cache; other users of numba must not inherit it.
    previous = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        found = _ForgivingCache(function)
    except RuntimeError:  # it could write nowhere
        return None
    finally:
        numba.config.CACHE_DIR = previous
    # Failing this folder, numba falls back on one of its own, where stale code would go unnoticed.
    return found if Path(found.cache_path).parent == folder else None


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, so threads can share the work."""
    compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)
    if (folder := cache_folder()) and (kept := _cache_in(folder, function)):
        compiled._cache = kept  # as `cache=True` does with numba's own class
    return cast(Function, compiled)


def helper(function: Function) -> Function:
    """Compile a function that only kernels call."""
    options = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(**options)(function))


def hot_helper(function: Function) -> Function:
    """A helper that allocates nothing, and so can do without counting references to its arrays."""
    options = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(_nrt=False, forceinline=True, **options)(function))
