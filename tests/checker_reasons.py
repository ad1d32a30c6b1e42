"""Whether a reason for leaving a place out is true: take the named cause away, and the place fits.

The events do not give the forecast, nor where on a leg the visitor is. So each question has two answers, what
may be and what surely is, and a reason is refused only where it is surely false.
"""

import math
from itertools import pairwise

from checker_world import SLACK, spent

DOWN = 1800  # seconds for which a POI that is down is not planned
GAVE_UP = 900  # and one whose queue the visitor left


def is_true(world, plan, days, poi, reason):
    record = world.pois.get(poi)
    if record is None or record.get("removed"):
        return reason == "unknown_poi"
    place = LeftOut(world, plan, days, poi)
    match reason:
        case "closed":
            return place.may_be_closed()
        case "unreachable":
            return place.may_be_cut_off()
        case "budget":
            return place.is_too_dear or (place.may_fit() and place.may_break_the_budget())
        case "no_time":
            return not place.surely_fits(place.latest)
        case "queue":
            return place.may_fit() and place.queue_may_matter()
        case "weather":
            return place.may_fit() and place.is_in_bad_weather()
        case "distance":
            return place.may_fit() and (
                place.may_break_the_walking_limit() or place.may_not_be_worth_the_way()
            )
        case "conflict":
            return place.is_ruled_out() or (place.may_fit() and place.may_clash_with_wishes())
        case "trade_off":
            return place.may_fit() and not place.is_demanded and not place.is_too_dear
    return False


def _back_from_down(world, poi):
    status = world.latest_status(poi)
    if "down" not in (status.get("status"), world.unheld_status(poi).get("status")):
        return -math.inf
    return max(world.now, world.seconds(status.get("until", 0))) + DOWN


class LeftOut:
    """A place that a plan lacks, or lacks a visit to. A span is (begin, until, start, end), like a day."""

    def __init__(self, world, plan, days, poi):
        self.world, self.plan, self.wishes, self.poi = world, plan, world.wishes, poi
        self.record, self.place = world.pois[poi], {"poi": poi}
        self.visit = self.record.get("visit_minutes", 30) * 60
        self.ahead = [stop for stop in plan["stops"] if stop["state"] == "planned"]
        self.rests = [b for b in plan["breaks"] if world.seconds(b["start"]) >= world.now + 1]
        self.tickets = [ticket[1:] for ticket in world.tickets if ticket[0] == poi]
        self.is_demanded = poi in world.required
        # Where the visitor may be: anywhere that the plan has led them since they were last known of.
        (free, until, start, end), later = days[0], days[1:]
        begun = [b for b in plan["breaks"] if b not in self.rests]
        ready = max(free, world.now, *(world.seconds(b["leave"]) for b in begun))
        legs = [world.leg(start, other, walk=True)[0] for other in (*world.pois.values(), end)]
        self.is_under_way = world.now > free
        drift = min(ready - free, max((leg for leg in legs if leg < math.inf), default=0))
        self.soonest = [(max(free, world.now - drift), until, start, end), *later]
        self.latest = [(ready + drift, until, start, end), *later]
        self.places = [*self.ahead, *self.rests, *(place for day in days for place in day[2:])]
        self.not_before = max(
            [
                _back_from_down(world, poi),
                *(
                    world.seconds(report["time"]) + GAVE_UP
                    for report in world.reports
                    if report.get("poi") == poi and report["action"] in ("abandoned", "arrived")
                ),
            ]
        )
        left = max(self.wishes.get("budget", math.inf) - spent(world, plan), 0)
        self.is_too_dear = self.record.get("price", 0) > left + 1e-5

    def may_fit(self):
        """Alone, with no queue, in fair weather, and with no limit on money or walking."""
        # Given legs may make a way round shorter than the direct one.
        leg = (lambda a, b: 0) if self.world.given else (lambda a, b: self.world.leg(a, b)[0])
        return any(
            self._fits(
                begin + leg(start, self.place) - SLACK, until - leg(self.place, end) + SLACK, 0, by_ticket
            )
            for begin, until, start, end in self.soonest
            for by_ticket in (False, True)
        )

    def surely_fits(self, spans, wait=0):
        """By its reservations, if it has any."""
        world = self.world
        if (
            world.has_streets
            or self.poi == world.heading
            or self.plan["status"] == "late"
            or wait == math.inf
        ):
            return False
        if self._may_have_no_chance() or len(self.tickets) > 1 or (self.is_under_way and world.given):
            return False

        def leg(a, b):
            return max(
                world.leg(a, b, walk)[0]
                for walk in (False, "budget" in self.wishes or "modes" in self.wishes)
            )

        return any(
            self._fits(
                max(begin + leg(start, self.place), self.not_before) + SLACK,
                until - leg(self.place, end) - SLACK,
                wait,
                bool(self.tickets),
                is_hopeful=False,
            )
            for begin, until, start, end in spans
        )

    def _fits(self, arrive, leave_by, wait, by_ticket, is_hopeful=True):
        """A hopeful answer takes a reservation's grace, and every doubt, in the place's favour."""
        world, poi, visit = self.world, self.poi, self.visit
        opens = [max(arrive, opening[0]) for opening in world.openings(poi)]
        if by_ticket:
            # A reserved visit ends at closing if it must.
            return any(
                start <= (lapses if is_hopeful else until) + SLACK * is_hopeful
                and start <= closes
                and (leave := min(start + visit, closes) if is_hopeful else start + visit) <= leave_by
                and (is_hopeful or world.admits(poi, start, start, leave + 2 * SLACK))
                for at, until, lapses in self.tickets
                for earliest, (_, closes, _) in zip(opens, world.openings(poi), strict=True)
                for start in [max(at, earliest)]
            )
        if is_hopeful and world.shows(poi):
            # One who comes early for a show is in before the last entry.
            return any(
                arrive <= show <= leave_by - visit and world.admits(poi, arrive, show, show + visit)
                for show in world.shows(poi)
            )
        joins = [show - wait for show in world.shows(poi)] or opens
        return any(
            arrive <= join <= leave_by - wait - visit
            and world.admits(poi, join, join + wait, join + wait + visit + 2 * SLACK * (not is_hopeful))
            and (not wait or all(world.admits(poi, at, at, at) for at in (join, join + wait)))
            for join in joins
        )

    def _may_have_no_chance(self):
        said = self.world.of("availability", poi=self.poi)
        return self.record.get("availability") == 0 or any(
            event.get("probability") == 0 or (event.get("status") == "down" and "until" in event)
            for event in said
        )

    def may_be_closed(self):
        openings = [(max(a, self.not_before), b) for a, b, _ in self.world.openings(self.poi)]
        is_open = any(
            max(a, begin) + SLACK < min(b, until) for a, b in openings for begin, until, *_ in self.latest
        )
        is_shut_when_reserved = any(
            not any(
                start <= until and self.world.admits(self.poi, start, start, start + 2 * SLACK)
                for start in (max(at, a) for a, _ in openings)
            )
            or not any(max(a, at) <= until and max(a, at) + self.visit <= b for a, b in openings)
            for at, until, _ in self.tickets
        )
        return not is_open or is_shut_when_reserved or self._may_have_no_chance()

    def may_be_cut_off(self):
        world = self.world
        if world.has_streets or self.is_under_way:
            return world.has_streets or None in world.given.values()
        # No way leads from the open street to a POI that the others have no way to, or from.
        return any(self._linked(order) != set(world.pois) for order in (1, -1)) or all(
            world.leg(start, self.place)[0] + world.leg(self.place, end)[0] == math.inf
            for _, _, start, end in self.latest
        )

    def _linked(self, order):
        """The POIs that it leads to by any number of legs; with `order` -1, those that lead to it."""
        found = [self.poi]
        for a in found:
            found += [
                b
                for b in self.world.pois
                if b not in found and self.world.given.get((a, b)[::order], 0) is not None
            ]
        return set(found)

    def may_break_the_budget(self):
        world, budget = self.world, self.wishes.get("budget", math.inf)
        if "fare" in world.region and (world.has_streets or self.is_under_way):
            rule = world.region["fare"]
            fare = max(rule.get("minimum", 0), rule.get("base", 0) + rule.get("per_km", 0) * 25)
        else:
            fare = max(world.leg(place, self.place)[1] for place in self.places)
        return self.plan["cost"] + self.record.get("price", 0) + 2 * fare > budget

    def longest_wait(self):
        """Seconds. Readings anywhere in the region move a typical wait, by as much as the forecast sees fit."""
        typical = self.record.get("typical_wait")
        readings = [e for e in self.world.of("queue") if e["wait_minutes"] is not None]
        is_read = any(e["poi"] == self.poi for e in readings)
        if is_read or (typical and readings) or "capacity_per_hour" in self.record:
            return math.inf
        return 60 * (max(typical.values()) if isinstance(typical, dict) else typical or 0)

    def queue_may_matter(self):
        wait = self.longest_wait()
        if not wait or wait > 60 * self.wishes.get("max_wait_minutes", math.inf):
            return wait > 0
        if not self.surely_fits(self.latest, wait):
            return True
        return self.may_have_room() and not self._leaves_the_end_sure(wait)

    def _leaves_the_end_sure(self, wait):
        """Whether it fits after each day's last stop, even if all waits double and all legs take half as long again."""
        seconds, spans = self.world.seconds, []
        for begin, until, start, end in self.latest:
            own = [stop for stop in self.ahead if begin - 86400 / 4 < seconds(stop["leave"]) <= until + SLACK]
            spare = sum(60 * (stop["wait_minutes"] + stop["travel_minutes"] / 2) for stop in own) + 600
            free = max(
                [begin, *(seconds(it["leave"]) for it in own + self.rests if seconds(it["leave"]) <= until)]
            )
            spans.append((free, until - spare, own[-1] if own else start, end))
        return all(self.surely_fits([span], 2 * wait) for span in spans)

    def may_have_room(self):
        """Whether some day has the time for its visit and its ways, beside the visits that are planned."""
        world, seconds = self.world, self.world.seconds
        # Given legs and rides may make a way round quicker than the direct one.
        is_direct_best = not (world.given or "fare" in world.region)
        for begin, until, start, end in self.soonest:
            own = [stop for stop in self.ahead if begin <= seconds(stop["leave"]) <= until + SLACK]
            busy = sum(seconds(stop["leave"]) - seconds(stop["start"]) for stop in own)
            busy += world.leg(start, self.place)[0] + world.leg(self.place, end)[0] if is_direct_best else 0
            if busy + self.visit * (not self.tickets) <= until - begin + SLACK * (len(own) + 1):
                return True
        return False

    def is_in_bad_weather(self):
        seconds = self.world.seconds
        return bool(self.record.get("outdoor")) and any(
            seconds(spell["from"]) < until and seconds(spell["until"]) > begin
            for spell in self.world.of("weather")
            if spell.get("rain_mm_per_hour")
            or spell.get("rain_probability")
            or spell.get("wind_kmh", 0) > 35
            or spell.get("temperature_c", 0) > 32
            for begin, until, *_ in self.soonest
        )

    def may_break_the_walking_limit(self):
        world = self.world
        if "max_walk_km" not in self.wishes or world.has_streets or world.given:
            return "max_walk_km" in self.wishes
        speed = self.wishes.get("speed_kmh") or world.region.get("speed_kmh", 4.5)
        way = max(world.leg(place, self.place, walk=True)[0] for place in self.places)
        km = (way + self.latest[0][0] - self.soonest[0][0]) / 3600 * speed
        walked = max(day["walk_km"] for day in self.plan["days"][-len(self.latest) :])
        return walked + 2 * km > self.wishes["max_walk_km"] - 0.03

    def may_not_be_worth_the_way(self):
        return not self.is_demanded and self.may_have_room()

    def is_ruled_out(self):
        world, wishes, poi = self.world, self.wishes, self.poi
        covered = {stop["poi"] for stop in self.plan["stops"]}
        done = [stop["poi"] for stop in self.plan["stops"] if stop["state"] != "planned"]
        return (
            poi in (*world.skipped, *wishes.get("exclude", []))
            or done.count(poi) >= world.most(poi)
            or any(a == poi and b in (*done, world.heading) for a, b in wishes.get("before", []))
            or any(poi in group and covered & {*group} - {poi} for group in wishes.get("one_of", []))
        )

    def may_clash_with_wishes(self):
        """There is a rival still to come, and the place does not plainly fit between the rivals as they are timed."""
        world, wishes, seconds = self.world, self.wishes, self.world.seconds
        rivals = [stop for stop in self.ahead if stop["poi"] in (*world.demands, world.heading, self.poi)]
        rests = [rest for rest in self.plan["breaks"] if seconds(rest["leave"]) > world.now]
        if not rivals and not (rests and self.poi in (*world.demands, world.heading)):
            return False
        in_order = {
            *wishes.get("keep_order", []),
            *(poi for pair in wishes.get("before", []) for poi in pair),
        }
        wait = self.longest_wait()
        if (
            self.poi in in_order
            or self.may_break_the_budget()
            or "max_walk_km" in wishes
            or world.given
            or self.is_in_bad_weather()
            or wait > 60 * wishes.get("max_wait_minutes", math.inf)
            or rests != self.rests
        ):
            return True
        taken = [
            (seconds(it.get("arrive", it["start"])), seconds(it["leave"]), it) for it in rivals + self.rests
        ]
        gaps = []
        for number, (begin, until, start, end) in enumerate(self.latest):
            own = sorted(
                (t for t in taken if self.soonest[number][0] - SLACK <= t[0] <= until), key=lambda t: t[:2]
            )
            way = [(begin, begin, start), *own, (until, until, end)]
            pairs = list(pairwise(way))[number == 0 and world.heading is not None :]
            gaps += [
                (max(begin, *(leave for at, leave, _ in way if at <= a[0])), b[0], a[2], b[2])
                for a, b in pairs
            ]
        return not self.surely_fits(gaps, wait)
