"""Caches slow results in the user's cache folder. Losing any of them costs only time."""

import hashlib
import os
import secrets
import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from platformdirs import user_cache_path

from ....models.times import DAY

_VERSION = "5"  # rises whenever the same input would give another result
_KEPT_FOR = 30 * DAY


def digest(*parts: Any) -> str:
    """Hashes bytes, arrays, and values whose `repr` identifies them, into a cache key."""
    hashed = hashlib.blake2b(_VERSION.encode(), digest_size=16)
    for part in parts:
        content = part.tobytes() if isinstance(part, np.ndarray) else part
        content = content if isinstance(content, bytes) else repr(content).encode()
        hashed.update(len(content).to_bytes(8) + content)
    return hashed.hexdigest()


def _root() -> Path:
    return Path(os.environ.get("RETOUR_CACHE_DIR") or user_cache_path("retour")) / "streets"


class DiskCache:
    """One folder of the cache. Creating a new one deletes those that have been unused for a month."""

    def __init__(self, name: str) -> None:
        root = _root()
        self._folder = root / name
        with suppress(OSError):
            if self._folder.is_dir():
                self._folder.touch()
                return
            self._folder.mkdir(parents=True)
            for folder in root.iterdir():
                if folder.stat().st_mtime < time.time() - _KEPT_FOR:
                    shutil.rmtree(folder)

    def fetch(self, name: str, make: Callable[[], bytes]) -> bytes:
        """Returns a file's content. If it is missing or damaged, `make` provides it and it is saved."""
        path = self._folder / name
        with suppress(OSError):
            held = path.read_bytes()
            if held[:32] == digest(held[32:]).encode():
                return held[32:]
        content, draft = make(), path.with_suffix(f".{secrets.token_hex(4)}")
        try:
            draft.write_bytes(digest(content).encode() + content)
            draft.replace(path)
        except OSError:
            with suppress(OSError):
                draft.unlink()
        return content
