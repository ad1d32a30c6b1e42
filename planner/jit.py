"""The decorator that compiles a kernel with numba and caches it on disk.

numba's own cache is keyed on the kernel's file alone, so it goes stale when a kernel that it calls in
another file changes. This one is keyed on every file that the kernel's file imports, and lives in the
user's cache folder (or RETOUR_CACHE_DIR), so a read-only install compiles once too.
"""

import hashlib
import os
import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast, overload

import numba
from numba.core import caching
from numba.core.runtime.nrt import rtsys
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])

_RELATIVE_IMPORT = re.compile(r"^from (\.+)([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


@overload
def kernel(function: Function, /) -> Function: ...
@overload
def kernel(**options: Any) -> Callable[[Function], Function]: ...
def kernel(function: Any = None, /, **options: Any) -> Any:
    """Like `numba.njit(cache=True, nogil=True)`. Further options go to numba."""

    def compile_lazily(plain: Any) -> Any:
        compiled = cast(Any, numba.njit)(**{"nogil": True, "error_model": "numpy", **options})(plain)
        # With NUMBA_DISABLE_JIT the function comes back as it was.
        if compiled is not plain and _cache_root() is not None:
            compiled._cache = _Cache(plain)
        return compiled

    return compile_lazily if function is None else compile_lazily(function)


@cache
def _cache_root() -> Path | None:
    root = Path(os.environ.get("RETOUR_CACHE_DIR") or user_cache_path("retour")) / "kernels"
    try:
        root.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
    except OSError:
        # A folder filled ahead of time serves even when it is read-only.
        return root if root.is_dir() else None
    return root


@cache
def _source(path: Path) -> str:
    return path.read_text(encoding="utf-8")


def _imported_files(path: Path) -> Iterator[Path]:
    for dots, module, names in _RELATIVE_IMPORT.findall(_source(path)):
        target = path.parents[len(dots) - 1].joinpath(*filter(None, module.split(".")))
        submodules = [target / name for name in re.findall(r"\w+", names)] if target.is_dir() else [target]
        yield from filter(Path.is_file, (name.with_suffix(".py") for name in submodules))


@cache
def _fingerprint(path: Path) -> str:
    found, unread = {path}, [path]
    while unread:
        fresh = set(_imported_files(unread.pop())) - found
        found |= fresh
        unread += fresh
    return hashlib.sha256("".join(map(_source, sorted(found))).encode()).hexdigest()[:20]


class _Locator(caching._CacheLocator):
    def __init__(self, function: Any, path: str) -> None:
        self._py_file = path
        self._line = function.__code__.co_firstlineno

    @classmethod
    def from_function(cls, py_func: Any, py_file: str) -> Any:
        return cls(py_func, py_file)

    def get_cache_path(self) -> Any:
        return f"{_cache_root()}/{self.get_source_stamp()}"

    def get_source_stamp(self) -> Any:
        return _fingerprint(Path(self._py_file))

    def get_disambiguator(self) -> Any:
        return str(self._line)


class _CacheImpl(caching.CompileResultCacheImpl):
    _locator_classes = cast(Any, [_Locator])


class _Cache(caching.FunctionCache):
    _impl_class = cast(Any, _CacheImpl)

    # A cache that cannot be read or written costs a compilation, and nothing else.
    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            # numba's own method first imports all that it can compile, which takes longer than the loading.
            rtsys.initialize(target_context)
            return self._load_overload(sig, target_context)
        except Exception:
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):
            super().save_overload(sig, data)
