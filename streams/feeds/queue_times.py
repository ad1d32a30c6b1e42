"""Translates Queue-Times' answers into `availability` and `queue` events."""

from collections.abc import Mapping, Sequence
from datetime import UTC
from difflib import get_close_matches
from typing import Any

from yarl import URL

from ...files.places import ListedPlace
from ...files.places.normalize import fold, tidy
from ...models.events.regional import STANDBY
from ...models.times import HOUR, Moment
from . import credits
from .batch import FeedBatch, FeedError, objects, stamp
from .ride_matching import match_queues

# The feed does not tell a breakdown from a closure. One that lasts longer than this is a closure.
_LONGEST_BREAKDOWN = 3 * HOUR
_STALE = HOUR / 2


def parks_url(base: URL) -> URL:
    return (base / "parks.json").with_query(base.query)


def rides_url(base: URL, park: str) -> URL:
    return (base / "parks" / park / "queue_times.json").with_query(base.query)


def park_id(groups: Any, name: str) -> str:
    """Finds the id of the park with that name in `parks.json`."""
    parks = {
        tidy(p.get("id")): tidy(p.get("name"))
        for group in objects(groups)
        for p in objects(group.get("parks"))
    }
    found = [park for park, title in parks.items() if fold(title) == fold(name)]
    found = found or [park for park, title in parks.items() if fold(name) in fold(title)]
    if len(found) == 1 and found[0].isdecimal():
        return found[0]
    near = get_close_matches(name, parks.values())
    listed = [
        f"{park} ({title})" for park, title in parks.items() if park in found or (not found and title in near)
    ]
    hint = f"; give one of these ids: {', '.join(listed[:20])}" if listed else ""
    raise FeedError(f"--park {name!r} matches {len(found) or 'no'} parks{hint}")


class RideTranslator:
    """Translates a park's rides. It remembers when each was last open, to tell a breakdown from a closure."""

    def __init__(self, region: str, manual_pairs: Mapping[str, str]) -> None:
        self._region = region
        self._manual_pairs = manual_pairs
        self._last_open: dict[str, float] = {}

    def translate(self, answer: Any, places: Sequence[ListedPlace], now: float) -> FeedBatch:
        rides = _rides(answer)
        names = {ride: tidy(fields.get("name")) for ride, fields in rides.items()}
        pois, lines, warnings = match_queues(names, places, self._manual_pairs)
        batch = FeedBatch(warnings=warnings if rides else ["the park lists no rides"])
        batch.summary = f"{len(pois) + len(lines)} of {len(rides)} rides matched"
        times = {ride: _updated(fields, now) for ride, fields in rides.items()}
        newest = max(times.values(), default=now)
        if now - newest > _STALE:
            batch.warnings.append(f"the service has no reading of this park since {stamp(newest)}")
        park_is_open = 2 * sum(fields.get("is_open") is True for fields in rides.values()) >= len(rides)
        self._last_open = {ride: time for ride, time in self._last_open.items() if ride in rides}
        for ride, poi in pois.items():
            is_open, time, about = rides[ride].get("is_open"), times[ride], f"ride {ride}, {names[ride]},"
            if not isinstance(is_open, bool):
                batch.warnings.append(f"{about} is left out: is_open is {is_open!r}")
            elif is_open:
                self._last_open[ride] = time
                batch.add(self._event("availability", poi, time, status="open"), about)
                batch.add_wait(self._event("queue", poi, time), STANDBY, rides[ride].get("wait_time"), about)
            else:
                # Its wait of 0 is no reading. And an old time would close it on that day, not on this one.
                time = newest if newest - time > _STALE else time
                broke = park_is_open and time - self._last_open.get(ride, 0) < _LONGEST_BREAKDOWN
                batch.add(self._event("availability", poi, time, status="down" if broke else "closed"), about)
        for ride, (poi, line) in lines.items():
            # A side queue that is shut says nothing of its ride.
            wait = rides[ride].get("wait_time") if rides[ride].get("is_open") is True else None
            batch.add_wait(self._event("queue", poi, times[ride]), line, wait, f"ride {ride}, {names[ride]},")
        return batch

    def _event(self, kind: str, poi: str, time: float, **fields: Any) -> dict[str, Any]:
        head = {"type": kind, "region": self._region, "time": stamp(time), "poi": poi}
        return head | fields | {"meta": credits.QUEUE_TIMES}


def _rides(answer: Any) -> dict[str, dict[str, Any]]:
    """Returns the rides by id, from the lands and from the top level."""
    if not isinstance(answer, dict) or not answer.keys() & {"lands", "rides"}:
        raise FeedError("the answer has neither `lands` nor `rides`; is --url a Queue-Times server?")
    listed = [ride for land in [*objects(answer.get("lands")), answer] for ride in objects(land.get("rides"))]
    return {tidy(ride.get("id")) or tidy(ride.get("name")): ride for ride in listed}


def _updated(ride: dict[str, Any], now: float) -> float:
    """Returns a ride's update time, capped at now: a future one would outrank the true ones after it."""
    try:
        return min(Moment(ride.get("last_updated")).at(UTC), now)
    except (TypeError, ValueError):
        return now
