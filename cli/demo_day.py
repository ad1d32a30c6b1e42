"""The sample day's events: three visitors to follow, among others who fill the console."""

import random
from collections.abc import Mapping
from importlib.resources import files
from zoneinfo import ZoneInfo

from ..files.event_log import parse_log
from ..models.events import Event, decode_event, parse_event
from ..models.events.regional import PoiEvent
from ..models.events.visitor import TourEvent
from ..models.times import local_datetime

_ZONE = ZoneInfo("Europe/Paris")
_GUESTS = 24


def sample_day() -> list[Event]:
    """In order of time."""
    log = files("retour.deploy").joinpath("paris.jsonl").read_bytes()
    events = [decode_event(record.data) for record in parse_log(log)]
    last = [event for event in events if isinstance(event, TourEvent)][-1]
    sights = [event for event in events if isinstance(event, PoiEvent) and event.score]
    return sorted([*events, *_guests(last, sights)], key=lambda event: event.time)


def note_of(event: Event) -> str | None:
    """What there is to tell of an event."""
    return event.meta.get("note") if isinstance(event.meta, Mapping) else None


def clock_of(event: Event) -> str:
    return f"{local_datetime(int(event.time), _ZONE):%H:%M}"


def _guests(after: TourEvent, sights: list[PoiEvent]) -> list[Event]:
    draw, opening = random.Random(0), after.all_days()[0].from_.at(_ZONE)

    def guest(number: int) -> Event:
        start, begin = draw.choice(sights), opening + 1800 * draw.randrange(7)
        wishes = {
            "start": {"lat": start.lat, "lon": start.lon},
            "from": begin,
            "until": begin + 3600 * draw.randint(5, 7),
            "interests": {draw.choice(draw.choice(sights).tags): 2},
            "party": draw.choice((1, 2, 2, 4, 6, 20)),
        }
        head = {"type": "tour", "region": after.region, "time": after.time, "tour": f"guest-{number:02}"}
        return parse_event(head | wishes)

    return [guest(number) for number in range(1, _GUESTS + 1)]
