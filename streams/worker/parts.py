"""Bundles the settings, stores and clients that the loops of one worker share."""

from dataclasses import dataclass

from ..connection import Connection
from ..database import Database
from ..layout import Clock
from ..topics import INPUTS
from .kafka.log_reader import LogReader
from .kafka.publisher import Publisher
from .settings import WorkerSettings
from .store.checkpoint_store import CheckpointStore
from .store.checkpoints import LogEpoch, Partition
from .store.event_store import EventStore


@dataclass(frozen=True, kw_only=True)
class Parts:
    connection: Connection
    settings: WorkerSettings
    epochs: dict[Partition, LogEpoch]  # of all partitions, as they were at the start
    database: Database
    events: EventStore
    checkpoints: CheckpointStore
    logs: LogReader
    publisher: Publisher

    @property
    def clock(self) -> Clock:
        return self.settings.clock

    @property
    def inputs(self) -> list[Partition]:
        """All partitions of the input topics, whoever reads them."""
        topics = {self.connection.topic(name) for name in INPUTS}
        return [partition for partition in self.epochs if partition[0] in topics]

    @property
    def is_embedded_broker(self) -> bool:
        """Whether the broker is noida-db, which has no leader epochs. Kafka has had them since 2.1."""
        return all(epoch.leader_epoch < 0 for epoch in self.epochs.values())
