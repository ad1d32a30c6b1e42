"""retour on Kafka and Redis. `EventProducer` and `ItineraryConsumer` are small clients of its topics."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .connection import Connection, Unreachable
    from .consumer import ItineraryConsumer
    from .producer import EventProducer

__all__ = ["Connection", "EventProducer", "ItineraryConsumer", "Unreachable"]

_HOMES = {
    "Connection": "connection",
    "EventProducer": "producer",
    "ItineraryConsumer": "consumer",
    "Unreachable": "connection",
}


def __getattr__(name: str) -> Any:
    # Imported when first used, which keeps the command line quick.
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)
