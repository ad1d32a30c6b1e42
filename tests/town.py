"""An invented town on a line, where legs are whole minutes and a test's arithmetic can be followed."""

import math
from datetime import datetime

from checker import check_itinerary

from retour.planner import PlannerSettings, Replanner

# A minute's walk at 6 km/h is 100 m.
DEGREES_A_MINUTE = math.degrees(0.1 / 6371.0088)


def spot(minutes):
    """The place that is this many minutes' walk north of the square."""
    return {"lat": 48 + minutes * DEGREES_A_MINUTE, "lon": 2.0}


def clock(stamp):
    return stamp[11:16]


def planned(plan):
    return [stop["poi"] for stop in plan["stops"] if stop["state"] == "planned"]


def behind(plan):
    return [stop for stop in plan["stops"] if stop["state"] != "planned"]


def unmet(plan):
    return {(wish["wish"], wish["subject"]) for wish in plan["unmet"]}


def stop_at(plan, poi):
    return next(stop for stop in plan["stops"] if stop["poi"] == poi)


def reasons(plan):
    return {entry["poi"]: entry["reason"] for entry in plan["unplanned"]}


def changes(plan):
    return {(change["kind"], change["poi"]): change["reason"] for change in plan["changes"]}


def minutes_between(earlier, later):
    return (datetime.fromisoformat(later) - datetime.fromisoformat(earlier)).total_seconds() / 60


class Events:
    """Builds the town's events, and hands each to `take`."""

    def __init__(self, take=None, day="2026-06-02", offset="+02:00", name="town", **region):
        self.day, self.offset, self.name, self.time, self.events = day, offset, name, "00:00", []
        self._take = take or (lambda event: None)
        self.send("region", **{"timezone": "Europe/Paris", "speed_kmh": 6, "detour": 1} | region)

    def at(self, time):
        return time if "T" in time else f"{self.day}T{time}:00"[:19] + self.offset

    def send(self, kind, time=None, **fields):
        self.time = time or self.time
        event = {"type": kind, "region": self.name, "time": self.at(self.time), **fields}
        self._take(event)
        self.events.append(event)
        return event

    def poi(self, poi, minutes=5, **fields):
        return self.send("poi", poi=poi, **spot(minutes) | fields)

    def tour(self, begin="09:00", until="18:00", tour="t", **fields):
        span = {} if "days" in fields else {"from": self.at(begin), "until": self.at(until)}
        return self.send("tour", tour=tour, **{"start": spot(0)} | span | fields)

    def report(self, time, action, where, tour="t"):
        place = {"poi": where} if isinstance(where, str) else spot(where)
        return self.send("progress", time, tour=tour, action=action, **place)

    def erase(self, time, tour="t"):
        return self.send("erase", time, tour=tour)

    def status(self, time, poi, status, **fields):
        return self.send("availability", time, poi=poi, status=status, **fields)

    def queue(self, time, poi, minutes):
        return self.send("queue", time, poi=poi, wait_minutes=minutes)

    def weather(self, begin, until, **fields):
        return self.send("weather", **{"from": self.at(begin), "until": self.at(until)}, **fields)

    def rest(self, minutes, begin, until, **fields):
        return {"minutes": minutes, "from": self.at(begin), "until": self.at(until), **fields}


class Town(Events):
    """The town with a planner. Every itinerary that it gives has passed the independent checker."""

    def __init__(self, settings=None, **fields):
        self.replanner, self.latest = Replanner(PlannerSettings(**settings or {})), None
        self.plans = {}  # each tour's latest
        super().__init__(self.replanner.apply, **fields)

    def send(self, kind, time=None, **fields):
        if kind == "erase":
            self.plans.pop(fields.get("tour"), None)
        return super().send(kind, time, **fields)

    def replan(self, now=None):
        """The new revision, or None."""
        plans = [plan.to_dict() for plan in self.replanner.replan(now and self.at(now))]
        for plan in plans:
            check_itinerary(self.events, plan, self.plans.get(plan["tour"]))
            self.latest = self.plans[plan["tour"]] = plan
        return plans[-1] if plans else None
