"""The folder in which `retour up` keeps its data, held by one launcher at a time."""

import json
import os
import time
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Any, Self

from .processes import LaunchError

# The servers of a launcher that was killed stop by themselves, within the guard's few seconds.
_LEFTOVERS_SECONDS = 15


class DataFolder:
    """Locks `path`. The kernel drops the locks with their holders, so none is ever stale.

    `notes` is what the last run left for this one. The servers inherit `servers_lock`.
    """

    def __init__(self, path: Path) -> None:
        self.path = path.absolute()
        self.notes: dict[str, Any] = {}
        self._file = self.path / "up.json"
        self._locks = ExitStack()

    def __enter__(self) -> Self:
        with ExitStack() as locks:
            try:
                self.path.mkdir(parents=True, exist_ok=True)
                own = locks.enter_context((self.path / "up.lock").open("a"))
                servers = locks.enter_context((self.path / "servers.lock").open("a"))
            except OSError as fault:
                cause = "it is a file" if isinstance(fault, FileExistsError) else fault.strerror
                raise LaunchError(f"cannot keep data in {self.path}: {cause}; give another --data") from None
            self.notes = self._read()
            if not _lock(own, 0):
                who = f" (process {self.notes['pid']})" if "pid" in self.notes else ""
                raise LaunchError(
                    f"another `retour up`{who} is using {self.path}; stop it, or give another --data"
                )
            if not _lock(servers, _LEFTOVERS_SECONDS):
                raise LaunchError(f"the servers of an earlier `retour up` are still using {self.path}")
            self.servers_lock = servers.fileno()
            self.note(pid=os.getpid())
            self._locks = locks.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._locks.close()

    def note(self, **notes: Any) -> None:
        self.notes |= notes
        draft = self._file.with_suffix(".tmp")
        draft.write_text(json.dumps(self.notes))
        draft.replace(self._file)

    def _read(self) -> dict[str, Any]:
        try:
            return dict(json.loads(self._file.read_bytes()))
        except (OSError, ValueError, TypeError):
            return {}


def _lock(file: IO[str], patience: float) -> bool:
    import fcntl  # Windows has none, and is told so before it gets here.

    deadline = time.monotonic() + patience
    while True:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            if time.monotonic() >= deadline:
                return False
            time.sleep(0.05)
        else:
            return True
