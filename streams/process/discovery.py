"""Lets other commands find a running `retour up`, so that they need no flags."""

import json
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from platformdirs import user_state_path


def _folder() -> Path:
    return Path(os.environ.get("RETOUR_STATE_DIR") or user_state_path("retour")) / "up"


@contextmanager
def announce(addresses: Mapping[str, str]) -> Iterator[None]:
    """Publishes the addresses for `running()` to find, until the block ends.

    They are `kafka`, `redis`, and perhaps `prefix`, `clock` and `http`.
    """
    import fcntl

    path = _folder() / f"{os.getpid()}.json"
    draft = path.with_suffix(".draft")
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        file = draft.open("w")
    except OSError:  # with a read-only home, the flags still work
        yield
        return
    with file:
        # The lock ends with the process, however that dies, and so tells a live file from a leftover.
        fcntl.flock(file, fcntl.LOCK_EX)
        json.dump(dict(addresses), file)
        file.flush()
        draft.replace(path)
        try:
            yield
        finally:
            path.unlink(missing_ok=True)


def running() -> list[dict[str, str]]:
    """Returns the addresses of each `retour up` that this user has running, the latest first."""
    found = []
    for path in _folder().glob("*.json"):
        import fcntl

        with suppress(OSError, ValueError), path.open() as file:
            try:
                fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
                path.unlink()
            except BlockingIOError:
                found.append((path.stat().st_mtime, json.load(file)))
    return [addresses for _, addresses in sorted(found, key=lambda entry: -entry[0])]
