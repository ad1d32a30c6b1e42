"""Defines a worker's settings, apart from the connection's and the planner's."""

from dataclasses import dataclass

from ..layout import Clock


@dataclass(frozen=True, kw_only=True)
class WorkerSettings:
    clock: Clock = "wall"
    host: str = "127.0.0.1"  # of the metrics and health routes
    port: int | None = None  # None serves none
    session_seconds: float = 6  # of silence, after which its partitions move
    expiry_leaves_tombstones: bool = False
