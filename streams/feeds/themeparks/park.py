"""Translates a park's children, schedule and live data into a region's events, at each poll."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from ....files.places import ListedPlace
from ....files.places.normalize import fold, tidy
from ....models.times import HOUR
from .. import credits
from ..batch import FeedBatch, FeedError, is_wait, objects, stamp
from ..ride_matching import match_rides
from .lines import line_waits
from .places import KINDS, estimated_fields, hours_fields, position, typical_waits
from .service import Answer
from .timetable import DailyHours, park_days, seconds_of, show_day

_STATUSES = {"OPERATING": "open", "DOWN": "down", "CLOSED": "closed", "REFURBISHMENT": "closed"}
_LINGERS_AFTER = 18 * HOUR  # an entry that has not changed for so long says nothing of today's waits
_STALE = HOUR / 2
_CATALOG_REPEAT = 6 * HOUR  # so that a store that was emptied fills again

Fields = dict[str, Any]


class ParkFeed:
    """Translates one park, and remembers which of its catalog has been sent."""

    def __init__(
        self, region: str | None, own: Sequence[ListedPlace] = (), sends_region: bool = True
    ) -> None:
        """The details of the `own` places, such as scores, replace the estimates."""
        self.region = region
        self._own, self._sends_region = own, sends_region
        self._days: dict[str, DailyHours] = {}  # by park
        self._longest_waits: dict[str, float] = {}
        self._sent: dict[str, Fields] = {}  # by POI; the region is ""
        self._repeated_at = 0.0

    def translate(self, children: Answer, schedule: Answer, live: Answer, now: float) -> FeedBatch:
        """Makes one poll's events. Catalog events that `sent` has confirmed are left out if unchanged."""
        zone = _zone(children, schedule, live)
        self.region = self.region or fold(tidy(children.get("name"))).replace(" ", "-")[:100] or "park"
        entries = {tidy(entry.get("id")): entry for entry in objects(live.get("liveData"))}
        changed = {poi: min(seconds_of(e.get("lastUpdated"), zone) or now, now) for poi, e in entries.items()}
        # `lastUpdated` is an entry's last change. The newest shows up to when they all hold.
        newest = max(changed.values(), default=now)
        batch = FeedBatch()
        self._note_schedule(schedule, zone, now, batch)
        # Answers that were saved on another day speak of that day.
        is_saved = all(day < show_day(now, zone) for days in self._days.values() for day in days)
        present = newest if is_saved and any(self._days.values()) else now
        catalog = self._catalog(children, entries, show_day(present, zone), zone, batch)
        self._add_changes(catalog, zone, now, batch)
        for poi in (poi for poi in catalog if poi in entries):
            about, status = catalog[poi].get("name", poi), _STATUSES.get(tidy(entries[poi].get("status")))
            is_current = newest - changed[poi] < _LINGERS_AFTER
            if status and (is_current or status != "open"):
                status = status if is_current else "closed"
                batch.add(self._event("availability", present, poi=poi, status=status), about)
            for line, wait in line_waits(entries[poi], newest, zone):
                if is_current and status in ("open", None):
                    batch.add_wait(self._event("queue", newest, poi=poi), line, wait, about)
        if now - newest > _STALE and any(entry.get("queue") for entry in entries.values()):
            batch.warnings.append(f"the service has no change in this park since {stamp(newest)}")
        batch.summary = f"{len(catalog)} places in {self.region}"
        return batch

    def sent(self, batch: FeedBatch) -> None:
        """Records that a batch was delivered."""
        for event in batch.events:
            if event["type"] in ("region", "poi"):
                self._sent[event.get("poi", "")] = event | {"time": None}

    def _note_schedule(self, schedule: Answer, zone: ZoneInfo, now: float, batch: FeedBatch) -> None:
        parks = {tidy(park.get("id")): park for park in objects(schedule.get("parks"))} | {"": schedule}
        if len(parks) > 2:
            batch.warnings.append(
                "this is a resort, so plans may cross between its parks; name one to keep to it"
            )
        yesterday = datetime.fromtimestamp(now, zone).date() - timedelta(days=1)
        # At midnight the schedule drops the evening that is still going on.
        self._days = {
            park: {day: spans for day, spans in self._days.get(park, {}).items() if day == yesterday}
            | park_days(answer.get("schedule"), zone)
            for park, answer in parks.items()
        }
        if not any(self._days.values()):
            batch.warnings.append("the park has published no hours, so itineraries say that they are unknown")

    def _catalog(
        self, children: Answer, entries: dict[str, Answer], today: date, zone: ZoneInfo, batch: FeedBatch
    ) -> dict[str, Fields]:
        listed = {
            tidy(c.get("id")): c
            for c in objects(children.get("children"))
            if tidy(c.get("entityType")) in KINDS
        }
        own = self._own_places({poi: tidy(child.get("name")) for poi, child in listed.items() if poi}, batch)
        catalog = {}
        for poi, child in listed.items():
            kind, name, entry = tidy(child["entityType"]), tidy(child.get("name")), entries.get(poi, {})
            where = {"lat": own[poi].lat, "lon": own[poi].lon} if poi in own else position(child)
            if not (poi and where):
                batch.warnings.append(f"{name or poi} is left out: it has no position; --places can give one")
                continue
            typical = typical_waits(entry, today, zone)
            waits = [*typical.values(), dict(line_waits(entry, 0, zone)).get("standby")]
            self._longest_waits[poi] = max([self._longest_waits.get(poi, 0), *filter(is_wait, waits)])
            park = self._days.get(tidy(child.get("parentId")), self._days[""])
            catalog[poi] = (
                {"name": name or poi}
                | where
                | estimated_fields(kind, self._longest_waits[poi])
                | hours_fields(kind, entry, park, today, zone)
                | ({"typical_wait": typical} if typical else {})
                | (own[poi].details if poi in own else {})
            )
        if not catalog:
            raise FeedError(f"{tidy(children.get('name'))!r} has no places with a position; is it a park?")
        return catalog

    def _own_places(self, names: dict[str, str], batch: FeedBatch) -> dict[str, ListedPlace]:
        if not self._own:
            return {}
        places = {place.poi: place for place in self._own}
        matched, _ = match_rides(names, self._own, {poi: poi for poi in names if poi in places})
        for poi in sorted(places.keys() - matched.values()):
            batch.warnings.append(f"--places: the park has no place called {places[poi].name or poi!r}")
        return {poi: places[own] for poi, own in matched.items()}

    def _add_changes(self, catalog: dict[str, Fields], zone: ZoneInfo, now: float, batch: FeedBatch) -> None:
        events = {"": self._event("region", now, timezone=zone.key)} if self._sends_region else {}
        events |= {poi: self._event("poi", now, poi=poi, **fields) for poi, fields in catalog.items()}
        gone = (poi for poi, event in self._sent.items() if poi not in events and not event.get("removed"))
        events |= {poi: self._sent[poi] | {"time": stamp(now), "removed": True} for poi in gone}
        if is_due := now - self._repeated_at > _CATALOG_REPEAT:
            self._repeated_at = now
        for poi, event in events.items():
            if is_due or event | {"time": None} != self._sent.get(poi):
                batch.add(event, event.get("name", "the region"))

    def _event(self, kind: str, time: float, **fields: Any) -> Fields:
        return {
            "type": kind,
            "region": self.region,
            "time": stamp(time),
            **fields,
            "meta": credits.THEMEPARKS,
        }


def _zone(*answers: Answer) -> ZoneInfo:
    name = next((name for answer in answers if (name := tidy(answer.get("timezone")))), "")
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise FeedError(f"the park's time zone, {name[:60]!r}, is not an IANA zone") from None
