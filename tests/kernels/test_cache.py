"""The cache of compiled kernels, when its files are cut or its disk is full."""

import errno
import os

import pytest
from numba.core import caching

from samon_core.kernels import compile as compiling


def double(x):
    return 2 * x


def disk_is_full(*_, **__):
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


def is_loaded_by_a_new_run(x=1.25):
    kernel = compiling.kernel(double)
    assert kernel(x) == 2 * x
    return bool(kernel.stats.cache_hits)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(compiling, "cache_folder", lambda: tmp_path)
    monkeypatch.setattr(compiling._ForgivingCache, "has_failed_to_save", False)
    return tmp_path


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
@pytest.mark.parametrize("share", [0, 0.5])
def test_a_cut_file_is_compiled_again_and_replaced(folder, ending, share):
    assert not is_loaded_by_a_new_run()
    (path,) = folder.rglob(f"*.{ending}")
    os.truncate(path, int(share * path.stat().st_size))
    assert not is_loaded_by_a_new_run()
    assert is_loaded_by_a_new_run()


def test_on_a_full_disk_the_kernel_runs_and_the_cache_is_not_called_complete(monkeypatch):
    compiling.mark_cache_complete()
    assert compiling.cache_is_complete()
    monkeypatch.setattr(caching.IndexDataCacheFile, "_open_for_write", disk_is_full)
    assert not is_loaded_by_a_new_run()
    compiling.mark_cache_complete()
    assert not compiling.cache_is_complete()


def test_a_half_saved_kernel_is_never_taken_for_an_older_one(folder, monkeypatch):
    is_loaded_by_a_new_run(1)
    next(folder.rglob("*.nbi")).unlink()
    with monkeypatch.context() as patch:
        patch.setattr(caching.IndexDataCacheFile, "_save_data", disk_is_full)
        is_loaded_by_a_new_run(1.25)
    assert not is_loaded_by_a_new_run(1.25)


@pytest.mark.parametrize("locator", [caching._CacheLocator, caching.UserProvidedCacheLocator])
def test_without_room_for_a_folder_nothing_is_kept(locator, monkeypatch):
    monkeypatch.setattr(locator, "ensure_cache_path", disk_is_full)
    assert not is_loaded_by_a_new_run()
    assert not is_loaded_by_a_new_run()
