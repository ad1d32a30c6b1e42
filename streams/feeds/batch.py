"""What comes of one answer from a service."""

from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any

from ...models.errors import InputError, InvalidEvent
from ...models.events import parse_event


class FeedError(InputError):
    """A service gave no usable answer."""


@dataclass
class Batch:
    events: list[dict[str, Any]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    summary: str = ""

    def add(self, event: dict[str, Any], about: str) -> None:
        """Keeps the event if it is valid, so that one bad value costs nothing else."""
        try:
            parse_event(event)
        except InvalidEvent as fault:
            self.warnings.append(f"{about} is left out: {fault}")
        else:
            self.events.append(event)


def stamp(seconds: float) -> str:
    return datetime.fromtimestamp(seconds, UTC).isoformat()


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e15


def objects(value: Any) -> list[dict[str, Any]]:
    """The objects in what should be a list of them."""
    return [item for item in value if isinstance(item, dict)] if isinstance(value, list) else []
