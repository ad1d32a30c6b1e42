"""The tour that `retour plan` is asked for: a log's, or a new one, with the flags laid over it."""

import math
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any, cast
from zoneinfo import ZoneInfo

import msgspec

from ..models.errors import InputError
from ..models.events import Event, encode_event, parse_event
from ..models.events.subjects import precedence
from ..models.events.visitor import TourEvent
from ..models.times import Moment
from ..planner.single import region_state, without_erased
from .passes import read_breaks, read_hours, read_repeat, read_reservation
from .terminal import say
from .wishes import Places, changed_days, is_clock, read_day, read_days, read_interest, read_time

Texts = Sequence[str] | None


class Request:
    def __init__(self, events: Sequence[Event], region: str | None, tour: str | None) -> None:
        tours = [e for e in without_erased(events) if isinstance(e, TourEvent) and region in (None, e.region)]
        erased = [e.tour for e in events if isinstance(e, TourEvent) and region in (None, e.region)]
        if erased and not tours:
            say(f"The log's tour {erased[0]} is erased, so this is a new one.")
        names = list(dict.fromkeys(event.tour for event in tours))
        if tour is not None and tour not in names:
            raise InputError(
                f"--tour: there is no tour {tour!r}" + (f"; try {', '.join(names[:5])}" if names else "")
            )
        if tour is None and len(names) > 1:
            say(f"Planning {names[0]}, the first of {len(names)} tours; --tour picks another.")
        tours = [event for event in tours if event.tour == (tour or names[0])]
        region = region or (tours or events)[0].region
        state = region_state(events, region, -math.inf)
        if state.region is None or not state.pois:
            raise InputError(f"region {region!r} has no `{'poi' if state.region else 'region'}` event")
        self._zone, self._places = ZoneInfo(state.region.timezone), Places(list(state.pois.values()))
        self._latest = max(event.time for event in events if event.region == region)
        self._logged = max((event for event in tours if event.region == region), key=precedence, default=None)
        self._fields: dict[str, Any] = {"type": "tour", "region": region, "tour": "plan"}
        self._doors: list[str] = []
        self._spans: list[dict[str, Any]] = []
        if self._logged:
            self._fields = msgspec.json.decode(encode_event(self._logged))

    @property
    def is_from_log(self) -> bool:
        return self._logged is not None

    def set_places(
        self, start: str | None, end: str | None, must: Texts, exclude: Texts, before: Texts
    ) -> None:
        places, fields = self._places, self._fields
        if start or "start" not in fields:
            fields["start"] = places.place("--start", start) if start else places.middle()
        if end:
            fields["end"] = "anywhere" if end.casefold() == "anywhere" else places.place("--end", end)
        ends = (fields[name] for name, text in (("start", start), ("end", end)) if text)
        self._doors = [place["poi"] for place in ends if place != "anywhere" and "poi" in place]
        self._extend("must_visit", [places.poi("--must", text) for text in must or ()])
        self._extend("exclude", [places.poi("--exclude", text) for text in exclude or ()])
        self._extend("before", [places.pair(text) for text in before or ()])

    def set_times(
        self, day: str | None, begin: str | None, until: str | None, count: int | None, rests: Texts
    ) -> None:
        spans = self._logged_days()
        if not spans:
            now = datetime.now(self._zone).replace(tzinfo=None)
            first = read_time("--from", begin or "09:00", read_day(day) if day else now.date())
            if not day and is_clock(begin or "09:00") and first < now:
                first += timedelta(days=1)
            self._set_days(spans := read_days(first, until or "18:00", count or 1))
        elif day or begin or until or count:
            self._set_days(spans := changed_days(spans, day, begin, until, count))
        for text in rests or ():
            self._extend("breaks", read_breaks(text, spans, self._places))
        self._spans = spans

    def set_choices(self, repeats: Texts, one_of: Texts, order: str | None, fill: bool) -> None:
        self._merge("repeats", dict(read_repeat(text, self._places) for text in repeats or ()))
        self._extend("one_of", [self._places.several("--one-of", text) for text in one_of or ()])
        if order:
            self._fields["keep_order"] = self._places.several("--keep-order", order)
        if not fill:
            self._fields["fill"] = False

    def set_passes(self, reservations: Texts, lines: Texts, hours: Texts) -> None:
        """After `set_times`."""
        places = self._places
        self._extend(
            "reservations", [read_reservation(t, self._spans[0], places) for t in reservations or ()]
        )
        self._extend("lines", list(lines or ()))
        self._merge("hours", dict(read_hours(text, places) for text in hours or ()))

    def set_tastes(self, interests: Texts, **numbers: float | None) -> None:
        self._merge("interests", dict(map(read_interest, interests or ())))
        self._fields |= {name: number for name, number in numbers.items() if number is not None}

    def finish(self, at: str | None) -> tuple[TourEvent, float]:
        """The wishes, and the time to plan at: a log's last, unless the tour is over by then."""
        wishes = self._without_doors(cast(TourEvent, parse_event({"time": 0} | self._fields)))
        first, last = wishes.all_days()[0], wishes.all_days()[-1]
        begin = first.from_.at(self._zone)
        if at:
            now = Moment(read_time("--at", at, self._local(first.from_).date())).at(self._zone)
        else:
            is_under_way = self._logged and begin < self._latest < last.until.at(self._zone)
            now = self._latest if is_under_way else begin
        return (wishes if self._logged else msgspec.structs.replace(wishes, time=now)), now

    def _without_doors(self, wishes: TourEvent) -> TourEvent:
        """Where a tour starts, ends or has its lunch is no sight, unless it is asked for."""
        asked = {
            *wishes.must_visit,
            *wishes.keep_order,
            *wishes.repeats,
            *(r.poi for r in wishes.reservations),
        }
        eateries = [] if self._logged else [poi for rest in wishes.breaks for poi in rest.at]
        doors = [poi for poi in dict.fromkeys([*self._doors, *eateries]) if poi not in asked]
        doors = [poi for poi in doors if poi not in wishes.exclude]
        return msgspec.structs.replace(wishes, exclude=(*wishes.exclude, *doors))

    def _merge(self, name: str, values: dict[str, Any]) -> None:
        self._fields[name] = self._fields.get(name, {}) | values

    def _logged_days(self) -> list[dict[str, Any]]:
        """Each with its local times, and its own start and end if it has them."""
        days = self._logged.all_days() if self._logged else ()
        written = self._fields.get("days") or [{}] * len(days)
        times = [{"from": self._local(day.from_), "until": self._local(day.until)} for day in days]
        return [fields | span for fields, span in zip(written, times, strict=True)]

    def _set_days(self, days: list[dict[str, Any]]) -> None:
        for name in ("from", "until", "days"):
            self._fields.pop(name, None)
        self._fields |= days[0] if len(days) == 1 and days[0].keys() == {"from", "until"} else {"days": days}

    def _local(self, moment: Moment) -> datetime:
        return datetime.fromtimestamp(moment.at(self._zone), self._zone).replace(tzinfo=None)

    def _extend(self, name: str, values: list[Any]) -> None:
        self._fields[name] = [*self._fields.get(name, ()), *values]
