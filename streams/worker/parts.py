"""What the loops of one worker share."""

from dataclasses import dataclass

from ..connection import Connection
from ..database import Database
from ..layout import Clock
from .event_store import EventStore, Partition
from .logs import Logs
from .publisher import Publisher


@dataclass(frozen=True, kw_only=True)
class Parts:
    connection: Connection
    clock: Clock
    inputs: list[Partition]  # all partitions of the input topics, whoever reads them
    database: Database
    events: EventStore
    logs: Logs
    publisher: Publisher
