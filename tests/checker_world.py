"""The checker's reading of the raw events."""

import functools
import math
import re
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

SLACK = 2.0  # seconds; published times are rounded
PLACING = ("position", "arrived", "left", "abandoned")
WEEKDAYS = ["Mo", "Tu", "We", "Th", "Fr", "Sa", "Su"]


@functools.lru_cache(maxsize=4096)
def _seconds(time, zone):
    moment = datetime.fromisoformat(time)
    return (moment if moment.tzinfo else moment.replace(tzinfo=zone)).timestamp()


class World:
    """What the events say, as of a plan's time."""

    def __init__(self, events, plan):
        events = [event for event in events if event["region"] == plan["region"]]
        self.zone = ZoneInfo([event for event in events if event["type"] == "region"][-1]["timezone"])
        self.events = sorted(events, key=lambda event: self.seconds(event["time"]))
        for erase in self.of("erase", tour=plan["tour"]):
            then = self.seconds(erase["time"])
            self.events = [
                e for e in self.events if e.get("tour") != plan["tour"] or self.seconds(e["time"]) > then
            ]
        self.has_streets = any(event["parts"] for event in self.of("streets")[-1:])
        self.now = self.seconds(plan["time"])
        self.region = self.of("region")[-1]
        self.pois = {event["poi"]: event for event in self.of("poi")}
        self.wishes = self.of("tour", tour=plan["tour"])[-1]
        self.reports = self.of("progress", tour=plan["tour"])
        for undo in self.of("progress", tour=plan["tour"], action="undo"):
            then = self.seconds(undo["time"])
            self.reports = [
                r
                for r in self.reports
                if r is undo or r.get("poi") != undo["poi"] or self.seconds(r["time"]) > then
            ]
        said = {r["poi"]: r["action"] for r in self.reports if r["action"] in ("skipped", "heading")}
        self.skipped = {poi for poi, action in said.items() if action == "skipped"}
        self.tickets = []  # (poi, at, until, until with grace)
        for r in self.wishes.get("reservations", []):
            until = self.seconds(r.get("until", r["at"]))
            self.tickets.append(
                (r["poi"], self.seconds(r["at"]), until, until + 60 * r.get("grace_minutes", 0))
            )
        self.reserved = {ticket[0] for ticket in self.tickets}
        self.required = {*self.wishes.get("must_visit", []), *self.wishes.get("keep_order", [])}
        self.demands = self.reserved | self.required
        self.given = {(e["origin"], poi): m for e in self.of("travel") for poi, m in e["minutes"].items()}
        self.days, base = [], self.wishes["start"]
        for day in self.wishes.get("days") or [self.wishes]:
            start = day.get("start") or base
            end = day.get("end") or self.wishes.get("end") or day.get("start") or self.wishes["start"]
            self.days.append((self.seconds(day["from"]), self.seconds(day["until"]), start, end))
            base = start if end == "anywhere" else end
        self._openings = {}
        self.heading = None
        today = next((day for day in self.days if day[1] >= self.now), self.days[-1])
        for r in self.reports:
            if r["action"] == "heading" and self.seconds(r["time"]) >= today[0] - 1800:
                self.heading = r["poi"]
            elif r["action"] == "arrived" or (r["action"] != "position" and r.get("poi") == self.heading):
                self.heading = None

    def most(self, poi):
        return self.wishes.get("repeats", {}).get(poi, 1)

    def of(self, kind, **fields):
        return [e for e in self.events if e["type"] == kind and all(e[k] == v for k, v in fields.items())]

    def seconds(self, time):
        if not isinstance(time, str):
            return time / 1000 if time > 1e11 else time
        return _seconds(time, self.zone)

    def local(self, time, days, minutes):
        midnight = datetime.fromtimestamp(time, self.zone).replace(hour=0, minute=0, second=0, microsecond=0)
        return midnight + timedelta(days, minutes=minutes)

    def score(self, poi):
        score = (
            self.wishes["scores"].get(poi, 0) if "scores" in self.wishes else self.pois[poi].get("score", 1)
        )
        tags = [tag.lower() for tag in self.pois[poi].get("tags", [])]
        return score * math.prod(
            f for tag, f in self.wishes.get("interests", {}).items() if tag.lower() in tags
        )

    def leg(self, a, b, walk=False):
        """Seconds and fare. On streets, all that is known is that neither is less than 0."""
        if "anywhere" in (a, b) or self.has_streets:
            return 0, 0
        a, b = (self.pois.get(place.get("poi"), place) for place in (a, b))
        (p, q), (r, s) = (map(math.radians, (place["lat"], place["lon"])) for place in (a, b))
        chord = math.sin((r - p) / 2) ** 2 + math.cos(p) * math.cos(r) * math.sin((s - q) / 2) ** 2
        km = 2 * 6371.0088 * math.asin(math.sqrt(chord)) * self.region.get("detour", 1.3)
        speed, fare = self.wishes.get("speed_kmh") or self.region.get("speed_kmh", 4.5), 0
        if (rule := self.region.get("fare")) and km > rule["free_walk_km"] and not walk:
            speed, fare = rule["speed_kmh"], max(rule.get("minimum", 0), rule["base"] + rule["per_km"] * km)
        if (pair := (a.get("poi"), b.get("poi"))) not in self.given:
            return km / speed * 3600, fare
        slowdown = max(1, self.region.get("speed_kmh", 4.5) / speed)
        return math.inf if self.given[pair] is None else self.given[pair] * 60 * slowdown, fare

    def hours(self, poi):
        """Opening periods around the tour."""
        text = self.wishes.get("hours", {}).get(poi) or self.pois[poi].get("opening_hours")
        first = min(self.now, self.days[0][0])
        if text is None:
            return [(-math.inf, math.inf)]
        periods, only = [], re.findall("[A-Z][a-z]", text)
        for day in range(-2, int((max(self.now, self.days[-1][1]) - first) / 86400) + 3):
            for h, m, i, n in re.findall(r"(\d\d):(\d\d)-(\d\d):(\d\d)", text):
                opens, closes = int(h) * 60 + int(m), int(i) * 60 + int(n)
                span = [self.local(first, day, at) for at in (opens, closes + 1440 * (closes <= opens))]
                if not only or WEEKDAYS[span[0].weekday()] in only:
                    periods.append((span[0].timestamp(), span[1].timestamp()))
        return periods

    def latest_status(self, poi):
        reports = [e for e in self.of("availability", poi=poi) if "from" not in e]
        hold = next(reversed([e for e in reports if e.get("hold")]), None)
        if hold and hold.get("status") != "open" and self.seconds(hold.get("until", math.inf)) > self.now:
            return hold
        return self.unheld_status(poi)

    def unheld_status(self, poi):
        """What counts once a hold is over."""
        reports = [e for e in self.of("availability", poi=poi) if "from" not in e]
        return next(reversed([e for e in reports if not e.get("hold") or e.get("status") == "open"]), {})

    def openings(self, poi):
        """(begin, end, whether a visit must be over by the end)."""
        if poi not in self._openings:
            self._openings[poi] = self._read_openings(poi)
        return self._openings[poi]

    def _read_openings(self, poi):
        must_finish = self.pois[poi].get("admission") != "join_by_close"
        openings = [(*period, must_finish) for period in self.hours(poi)]
        announced = [e for e in self.of("availability", poi=poi) if "from" in e]
        for event in (*announced, self.latest_status(poi), self.unheld_status(poi)):
            if event.get("status") != "closed":
                continue
            begin = self.seconds(event.get("from", event["time"]))
            period = next(
                (period for period in self.hours(poi) if period[0] <= begin < period[1]), (0, begin)
            )
            end = period[1] if period[1] < math.inf else self.local(begin, 1, 0).timestamp()
            end = self.seconds(event["until"]) if "until" in event else end
            if "from" in event and (feed := self.unheld_status(poi)) and self.seconds(feed["time"]) >= begin:
                end = min(end, self.seconds(feed["time"]))  # once it has begun, the latest report counts
            if end > begin:
                pieces = [
                    p
                    for a, b, f in openings
                    for p in ((a, min(b, begin), f or b > begin), (max(a, end), b, f))
                ]
                openings = [piece for piece in pieces if piece[1] > piece[0]]
        return openings

    def shows(self, poi):
        minutes = [int(time[:2]) * 60 + int(time[3:]) for time in self.pois[poi].get("showtimes", [])]
        days = range(-1, int((self.days[-1][1] - self.days[0][0]) / 86400) + 2)
        return sorted(self.local(self.days[0][0], day, at).timestamp() for day in days for at in minutes)

    def admits(self, poi, arrive, start, leave):
        early = self.pois[poi].get("last_entry_minutes", 0) * 60
        is_let_in = any(a <= start + SLACK and arrive <= b - early + SLACK for a, b in self.hours(poi))
        arrive = start if self.shows(poi) else arrive
        return (is_let_in or not early) and any(
            a - SLACK <= arrive and (leave if f else arrive) <= b + SLACK for a, b, f in self.openings(poi)
        )


def remaining_days(world, plan):
    """The days still to come. The first begins where the visitor was last known to be, once they are free."""
    days = [day for day in world.days if day[1] >= world.now] or world.days[-1:]
    begin, until, start, end = days[0]
    free = begin
    early = {"done": 0, "current": 1800, "planned": -math.inf}
    past = [s for s in plan["stops"] if world.seconds(s["leave"]) >= begin - early[s["state"]]]
    if past:
        start, free = {"poi": past[-1]["poi"]}, max(begin, world.seconds(past[-1]["leave"]))
    seen = [r for r in world.reports if r["action"] in PLACING and world.seconds(r["time"]) >= begin - 1800]
    if seen and not (past and past[-1]["state"] == "current"):
        start, free = seen[-1], max(begin, world.seconds(seen[-1]["time"]))
    meals = [b for b in plan["breaks"] if b.get("poi") and world.seconds(b["start"]) < world.now + 1]
    if meals and world.seconds(meals[-1]["leave"]) > free:
        is_seen_since = seen and world.seconds(seen[-1]["time"]) > world.seconds(meals[-1]["start"])
        start = start if is_seen_since else meals[-1]
    return [(free, until, start, end), *days[1:]]


def spent(world, plan):
    """On what lies behind the visitor, and on a way whose first ride has left."""
    past = [stop for stop in plan["stops"] if stop["state"] != "planned"]
    ways = past + [day for day in plan["days"] if world.seconds(day["until"]) < world.now]
    ways += [rest for rest in plan["breaks"] if world.seconds(rest["start"]) < world.now + 1]
    ways += [
        way
        for way in (*plan["stops"], *plan["breaks"], *plan["days"])
        if way not in ways
        and any(leg["mode"] == "transit" and world.seconds(leg["depart"]) <= world.now for leg in way["legs"])
    ]
    return sum(stop["price"] for stop in past) + sum(way["fare"] for way in ways)


def is_table_for(stop, rest):
    """Whether the stop is a reservation that is also that break."""
    is_then = stop["start"] == rest["start"] and stop["leave"] >= rest["leave"]
    return stop["reserved"] and stop["poi"] == rest["poi"] and is_then
