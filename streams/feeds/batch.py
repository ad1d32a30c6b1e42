"""Collects the events and warnings from one answer of a service, and checks the answer's JSON values."""

from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any, TypeGuard

from ...models.errors import InputError, InvalidEvent
from ...models.events import parse_event
from ...models.events.regional import STANDBY, WAIT_CODES

_LONGEST_WAIT = 24 * 60


class FeedError(InputError):
    """A service gave no usable answer."""


@dataclass
class FeedBatch:
    """The events from one poll of a service, with warnings and a summary for the user."""

    events: list[dict[str, Any]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    summary: str = ""

    def add(self, event: dict[str, Any], about: str) -> None:
        """Adds the event if it is valid, and otherwise a warning, so that one bad value spoils no other."""
        try:
            parse_event(event)
        except InvalidEvent as fault:
            self.warnings.append(f"{about} is left out: {fault}")
        else:
            self.events.append(event)

    def add_wait(self, event: dict[str, Any], line: str, wait: Any, about: str) -> None:
        """Adds a `queue` event with this wait. A placeholder such as 999 is sent as unknown."""
        if is_number(wait) and wait in WAIT_CODES:
            self.warnings.append(f"the wait of {about} is the code {wait:g}, so it counts as unknown")
            wait = None
        named = {} if line == STANDBY else {"line": line}
        self.add(event | named | {"wait_minutes": wait}, f"the wait of {about}")


def stamp(seconds: float) -> str:
    return datetime.fromtimestamp(seconds, UTC).isoformat()


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e15


def is_wait(value: Any) -> TypeGuard[float]:
    return is_number(value) and 0 <= value <= _LONGEST_WAIT and value not in WAIT_CODES


def objects(value: Any) -> list[dict[str, Any]]:
    """Returns the JSON objects in a list, and none if the value is no list."""
    return [item for item in value if isinstance(item, dict)] if isinstance(value, list) else []
