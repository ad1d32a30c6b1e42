"""A worker's own settings, and its name in the consumer group."""

import hashlib
import itertools
import os
import re
import socket
import tempfile
from dataclasses import dataclass
from pathlib import Path

from ..connection import Connection
from ..layout import Clock


@dataclass(frozen=True, kw_only=True)
class WorkerSettings:
    clock: Clock = "wall"
    name: str | None = None  # unique among the running workers; a restarted one should get its old name
    host: str = "127.0.0.1"  # of the metrics and health routes
    port: int | None = None  # None serves none


def member_name(settings: WorkerSettings, connection: Connection) -> str:
    """A static member that restarts gets its partitions back at once, without waiting for a time-out."""
    name = settings.name or f"{socket.gethostname()}-{_free_slot(connection)}"
    return re.sub(r"[^A-Za-z0-9._-]", "-", name)[:200]


def _free_slot(connection: Connection) -> int:
    """The lowest number that no other worker of this user, machine and deployment holds."""
    deployment = hashlib.sha256(f"{connection.kafka} {connection.prefix}".encode()).hexdigest()[:12]
    try:
        import fcntl

        for slot in itertools.count(os.getuid() * 1000):
            path = Path(tempfile.gettempdir(), f"retour-worker-{deployment}-{slot}.lock")
            # Left open on purpose: the lock lasts as long as the process.
            file = os.open(path, os.O_RDONLY | os.O_CREAT | os.O_NOFOLLOW, 0o600)
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                return slot
            except BlockingIOError:
                os.close(file)
    except (ImportError, OSError):
        pass
    return os.getpid()
