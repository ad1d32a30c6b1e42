"""Checks an itinerary against the raw events, sharing no code with retour.

It reads the contract plainly and slowly. Of opening hours it knows lists of spans such as `09:00-12:00`,
perhaps after days such as `We`; tests that use others do not call it. It takes a plan's own waits as given,
and on streets its travel times too, which `gtfs_checker.py` confirms.
"""

import math
import re
from collections import Counter
from itertools import pairwise

from checker_reasons import is_true
from checker_world import SLACK, World, is_table_for, remaining_days, spent


def check_itinerary(events, plan, previous=None, reasons=True, behind=0):
    """`events` are all that the planner had been given. `previous` is the revision before.

    Without `reasons`, they may go on past the plan: reasons age, but the plan must still be feasible.
    The visitor may be up to `behind` seconds late for the next stop.
    """
    world = World(events, plan)
    stops, states = plan["stops"], [stop["state"] for stop in plan["stops"]]
    assert states == sorted(states, key=["done", "current", "planned"].index) and states.count("current") <= 1
    for stop in stops:
        assert world.seconds(stop["arrive"]) <= world.seconds(stop["start"]) <= world.seconds(stop["leave"])
    if plan["status"] in ("finished", "cancelled"):
        assert "planned" not in states
        assert (
            world.wishes.get("cancelled") if plan["status"] == "cancelled" else world.now >= world.days[-1][1]
        )
    else:
        days = remaining_days(world, plan)
        days[0] = (days[0][0] - behind, *days[0][1:])
        _check_stops(world, plan, world.now - behind)
        _check_wishes(world, plan)
        _check_choices(world, plan)
        _check_taps(world, plan)
        _check_breaks(world, plan)
        _check_days(world, plan, days)
        if reasons:
            _check_unplanned(world, plan, days)
    if previous:
        _check_changes(world, plan, previous)


def check_wishes(events, plan):
    """For a tour's latest itinerary, however old: a wish that starts or stops failing brings a revision."""
    if plan["status"] in ("active", "late"):
        _check_wishes(World(events, plan), plan)


def _check_wishes(world, plan):
    """Every wish is kept or named, and nothing is kept or named that is not wished for."""
    wishes, counts = world.wishes, Counter(stop["poi"] for stop in plan["stops"])
    named = {
        kind: [wish["subject"] for wish in plan["unmet"] if wish["wish"] == kind]
        for kind in ("must_visit", "reservation", "break", "heading", "max_walk_km")
    }
    assert set(named["must_visit"]) == {poi for poi in world.required if counts[poi] < world.most(poi)}
    assert set(named["reservation"]) <= world.reserved, "a reservation that is not held is unmet"
    tables = [stop for stop in plan["stops"] if stop["reserved"]]
    for poi, at, _, lapses in world.tickets:
        # A visitor may turn up early for a reservation.
        is_kept = any(s["poi"] == poi and world.seconds(s["leave"]) >= at - 3600 for s in tables)
        assert is_kept or poi in named["reservation"] or lapses <= world.now, f"{poi}'s reservation is lost"
    assert all(s["poi"] in world.reserved for s in tables if s["state"] == "planned"), "no such reservation"
    wished = Counter(wish.get("name") for wish in wishes.get("breaks", []))
    ahead = [rest["name"] for rest in plan["breaks"] if world.seconds(rest["start"]) >= world.now + 1]
    assert len(ahead) + len(named["break"]) <= wished.total(), "a break is not wished for"
    assert len(plan["breaks"]) + len(named["break"]) >= wished.total(), "a break is lost"
    assert None in wished or Counter(ahead + named["break"]) <= wished, "a break is not wished for"
    said = {report["poi"] for report in world.reports if report["action"] == "heading"}
    assert set(named["heading"]) <= said, "the visitor is not heading there"
    assert "max_walk_km" in wishes or not named["max_walk_km"], "there is no limit on walking"
    for warning in plan["warnings"]:
        assert warning["code"] != "unknown_interest" or wishes.get("interests"), warning
        assert warning["code"] != "unknown_poi" or not warning["poi"] or warning["poi"] in _words(wishes), (
            warning
        )
        assert warning["code"] != "long_walk" or "max_walk_km" not in wishes, warning


def _words(value):
    if isinstance(value, dict):
        return {*value, *_words(list(value.values()))}
    return (
        {word for item in value for word in _words(item)} if isinstance(value, list | tuple) else {str(value)}
    )


def _check_stops(world, plan, earliest):
    wishes, order = world.wishes, [stop["poi"] for stop in plan["stops"]]
    for number, stop in enumerate(plan["stops"]):
        if stop["state"] != "planned":
            continue
        poi, record, earlier = stop["poi"], world.pois[stop["poi"]], order[:number].count(stop["poi"])
        arrive, start, leave = (world.seconds(stop[name]) for name in ("arrive", "start", "leave"))
        assert not record.get("removed") and poi not in world.skipped, stop
        if poi != world.heading:
            # A reservation is a further visit at a place that has had all that were wished for.
            is_further = all(
                s["reserved"]
                for s in plan["stops"][: number + 1]
                if (s["poi"], s["state"]) == (poi, "planned")
            )
            assert poi not in wishes.get("exclude", []) and (earlier < world.most(poi) or is_further), stop
            assert poi in world.demands or (world.score(poi) > 0 and wishes.get("fill", True)), stop
            assert stop["wait_minutes"] <= wishes.get("max_wait_minutes", math.inf) + 0.05, stop
        assert math.isclose(stop["score"], world.score(poi) / 2**earlier) and 0 <= stop["probability"] <= 1, (
            stop
        )
        assert arrive >= earliest - SLACK and abs(stop["wait_minutes"] * 60 - (start - arrive)) <= SLACK, stop
        spare = arrive - world.seconds(stop["depart"]) - stop["travel_minutes"] * 60
        has_set_off = stop["legs"] and world.seconds(stop["depart"]) < world.now
        assert abs(spare) <= 2 * SLACK or (has_set_off and spare > 0), stop
        assert world.admits(poi, arrive, start, leave), stop
        length = record.get("visit_minutes", 30) * 60 + sum(
            b - a for a, b in _breaks_inside(world, plan, stop)
        )
        for rest in plan["breaks"]:
            if is_table_for(stop, rest):
                length = max(length, world.seconds(rest["leave"]) - start)
        is_cut = stop["reserved"] and any(abs(leave - end) <= SLACK for _, end, _ in world.openings(poi))
        assert abs(leave - start - length) <= SLACK or (is_cut and leave - start < length), stop
        if stop["reserved"]:
            # Grace is for one who goes straight there.
            is_next = all(other["state"] != "planned" for other in plan["stops"][:number])
            own = [(at, lapses if is_next else until) for p, at, until, lapses in world.tickets if p == poi]
            assert start == arrive and any(a - SLACK <= start <= b + SLACK for a, b in own), stop
        else:
            if stop["line"] != "standby":
                said = {_plain(e.get("line", "")): e["wait_minutes"] for e in world.of("queue", poi=poi)}
                assert stop["line"] in map(_plain, wishes.get("lines", [])), stop
                assert said.get(stop["line"]) is not None, stop
            assert not world.shows(poi) or min(abs(start - at) for at in world.shows(poi)) <= SLACK, stop
        for first, second in wishes.get("before", []):
            assert not (poi == first != world.heading and second in order[:number]), stop
    paid = sum(stop["price"] + stop["fare"] for stop in plan["stops"])
    paid += sum(leg["fare"] for leg in (*plan["days"], *plan["breaks"]))
    assert abs(paid - plan["cost"]) < 1e-5
    assert paid <= max(spent(world, plan), wishes.get("budget", math.inf)) + 1e-5, "over the budget"


def _plain(line):
    return re.sub("[ -]", "_", (line or "").lower())


def _breaks_inside(world, plan, stop):
    start, leave = world.seconds(stop["start"]), world.seconds(stop["leave"])
    spans = [
        (world.seconds(b["start"]), world.seconds(b["leave"]))
        for b in plan["breaks"]
        if not is_table_for(stop, b)
    ]
    is_long = world.pois[stop["poi"]].get("visit_minutes", 30) >= 180 or stop["state"] != "planned"
    return [(a, b) for a, b in spans if is_long and start <= a < leave and b <= leave + 1]


def _check_choices(world, plan):
    ahead = [stop["poi"] for stop in plan["stops"] if stop["state"] == "planned"]
    unmet = {(wish["wish"], wish["subject"]) for wish in plan["unmet"]}
    if world.heading and not any(
        s["state"] == "current" and s["poi"] == world.heading for s in plan["stops"]
    ):
        assert (ahead[:1] == [world.heading]) != (("heading", world.heading) in unmet)
    ahead = ahead[ahead[:1] == [world.heading] :]
    order = world.wishes.get("keep_order", [])
    places = [order.index(poi) for poi in ahead if poi in order]
    assert places == sorted(places)
    behind = {stop["poi"] for stop in plan["stops"] if stop["state"] != "planned"}
    for group in world.wishes.get("one_of", []):
        chosen = {stop["poi"] for stop in plan["stops"]} & set(group)
        assert len(chosen) <= 1 or chosen <= {*behind, world.heading}, group


def _check_taps(world, plan):
    """What was undone, or abandoned, is no visit; and nobody is sent straight back into a queue that they left."""
    last = {r["poi"]: r for r in world.reports if "poi" in r and r["action"] != "position"}
    for stop in plan["stops"]:
        if (report := last.get(stop["poi"])) and report["action"] == "undo":
            assert stop["state"] == "planned", stop
        elif report and report["action"] == "abandoned":
            assert stop["state"] != "current", stop
            if stop["state"] == "planned" and not stop["reserved"]:
                assert world.seconds(stop["arrive"]) >= world.seconds(report["time"]) + 900 - SLACK, stop


def _check_breaks(world, plan):
    for rest in plan["breaks"]:
        start, leave = world.seconds(rest["start"]), world.seconds(rest["leave"])
        ahead = [s for s in plan["stops"] if s["state"] == "planned"]
        assert not any(
            world.seconds(s["arrive"]) < leave - SLACK and start < world.seconds(s["leave"]) - SLACK
            for s in ahead
            if (start, leave) not in _breaks_inside(world, plan, s) and not is_table_for(s, rest)
        )
        if any(is_table_for(stop, rest) for stop in plan["stops"]):
            assert not any(rest[part] for part in ("travel_minutes", "fare", "walk_km", "legs")), rest
        if rest["poi"] and start >= world.now + 1 and all(r.get("poi") != rest["poi"] for r in world.reports):
            assert any(a - SLACK <= start and leave <= b + SLACK for a, b, _ in world.openings(rest["poi"]))
        assert start < world.now + 1 or any(
            world.seconds(wish["from"]) - SLACK <= start
            and leave <= world.seconds(wish["until"]) + SLACK
            and abs(leave - start - wish["minutes"] * 60) <= SLACK
            and rest["poi"] in wish.get("at", [None])
            for wish in world.wishes.get("breaks", [])
        ), rest


def _check_days(world, plan, days):
    ahead, placed, is_late = [stop for stop in plan["stops"] if stop["state"] == "planned"], 0, False
    for (begin, until, start, end), published in zip(days, plan["days"][-len(days) :], strict=True):
        own = [stop for stop in ahead[placed:] if world.seconds(stop["leave"]) <= until + SLACK]
        placed, finish = placed + len(own), world.seconds(published["finish"])
        way = [(s, world.seconds(s["arrive"]), world.seconds(s["leave"])) for s in own]
        meals = [
            (b, world.seconds(b["start"]), world.seconds(b["leave"]))
            for b in plan["breaks"]
            if b["poi"] and not any(is_table_for(stop, b) for stop in plan["stops"])
        ]
        way += [meal for meal in meals if max(begin, world.now + 1) <= meal[1] <= until]
        way = [(start, begin, begin), *sorted(way, key=lambda call: call[1:])]
        _check_walking(world, plan, published, [place for place, *_ in way] + [end])
        for (origin, _, leave), (target, arrive, _) in pairwise([*way, (end, finish, finish)]):
            rests = [
                (world.seconds(b["start"]), world.seconds(b["leave"])) for b in plan["breaks"] if not b["poi"]
            ]
            resting = sum(
                b - a for a, b in rests if leave - SLACK <= a and b <= arrive + SLACK and a >= world.now
            )
            leg = world.leg(origin, target)[0]
            is_blocked_and_late = leg == math.inf and plan["status"] == "late" and not own
            assert is_blocked_and_late or arrive >= leave + leg + resting - 3 * SLACK, (origin, target)
        if end == "anywhere" and own:
            assert published["travel_minutes"] == 0
            assert any(
                published["end"] == {"lat": at["lat"], "lon": at["lon"]} for at in (own[-1], *plan["breaks"])
            )
        if finish > until + SLACK:
            assert not own and plan["status"] == "late"
        is_late |= finish >= until
    assert placed == len(ahead), "a stop lies outside the days"
    assert plan["status"] == "active" or is_late or world.given or world.has_streets


def _check_walking(world, plan, day, places):
    """The day's figure is no less than what is still to be walked, and keeps to the limit."""
    speed = world.wishes.get("speed_kmh") or world.region.get("speed_kmh", 4.5)
    legs = [world.leg(*pair) for pair in pairwise(places)]
    km = sum(seconds / 3600 * speed for seconds, fare in legs if not fare and seconds < math.inf)
    if "max_walk_km" in world.wishes and any(wish["wish"] == "max_walk_km" for wish in plan["unmet"]):
        assert day["walk_km"] > world.wishes["max_walk_km"] or len(plan["days"]) > 1
    elif "max_walk_km" in world.wishes:
        assert max(km * (not world.given), day["walk_km"]) <= world.wishes["max_walk_km"] + 0.03
    elif not (world.reports or world.given or "fare" in world.region or world.wishes.get("breaks")):
        assert day["walk_km"] >= km - 0.01


def _check_unplanned(world, plan, days):
    covered, listed = {stop["poi"] for stop in plan["stops"]}, [entry["poi"] for entry in plan["unplanned"]]
    assert not covered & set(listed) and len(set(listed)) == len(listed)
    assert world.demands - covered <= set(listed)
    unmet = {wish["subject"] for wish in plan["unmet"] if wish["wish"] == "reservation"}
    behind = {stop["poi"] for stop in plan["stops"] if stop["state"] != "planned"}
    kept = Counter(stop["poi"] for stop in plan["stops"] if stop["reserved"])
    missed = set(Counter(ticket[0] for ticket in world.tickets) - kept)
    assert unmet - behind == missed - behind
    barred = {*covered, *world.demands, *world.skipped, *world.wishes.get("exclude", [])}
    others = [world.score(p) for p, r in world.pois.items() if p not in barred and not r.get("removed")]
    best = sorted((score for score in others if score > 0), reverse=True)[
        : 20 * world.wishes.get("fill", True)
    ]
    assert sorted((world.score(poi) for poi in listed if poi not in world.demands), reverse=True) == best
    for entry in plan["unplanned"]:
        assert is_true(world, plan, days, entry["poi"], entry["reason"]), entry
        assert world.pois.get(entry["poi"], {}).get("name", entry["poi"]) in entry["message"]


def _by_visit(stops):
    return {(s["poi"], [other["poi"] for other in stops[:n]].count(s["poi"])): s for n, s in enumerate(stops)}


def _check_changes(world, plan, previous):
    assert plan["revision"] > previous["revision"]
    old, new = (_by_visit(it["stops"]) for it in (previous, plan))
    told = {
        kind: {c["poi"] for c in plan["changes"] if c["kind"] == kind}
        for kind in ("added", "removed", "moved")
    }
    assert (told["added"], told["removed"]) == tuple(
        {poi for poi, _ in a.keys() - b} for a, b in ((new, old), (old, new))
    )
    kept = [
        p for p, stop in new.items() if p in old and p[0] not in told["moved"] and stop["state"] == "planned"
    ]
    assert kept == [poi for poi in old if poi in kept]
    if previous["progress_time"] or not world.reports:
        undone = {r["poi"] for r in world.reports if r["action"] in ("undo", "abandoned")}
        done = [(key, stop) for key, stop in old.items() if stop["state"] == "done" and key[0] not in undone]
        assert all(new[key] | {"depart": None} == stop | {"depart": None} for key, stop in done)
    failing, failed = ({(wish["wish"], wish["subject"]) for wish in it["unmet"]} for it in (plan, previous))
    assert failing <= failed or any(change["important"] for change in plan["changes"])
    for change in plan["changes"]:
        poi, reason = change["poi"], change["reason"]
        if len(plan["changes"]) == 1 and change["important"] and change["kind"] == "retimed":
            assert change["message"]  # an alert that has no changed stop to go with
            continue
        if not poi:  # other rides to a break, or to the day's end
            assert world.has_streets and change["kind"] == "retimed" and change["message"], change
            continue
        checks = {
            "skipped": poi in world.skipped,
            "cancelled": world.wishes.get("cancelled"),
            "wishes": plan["wishes_time"] != previous["wishes_time"] or world.score(poi) <= 0,
            "progress": plan["progress_time"] != previous["progress_time"]
            or plan["progress_time"] is not None,
            "available": any(entry["poi"] == poi for entry in previous["unplanned"]),
            "weather": world.pois[poi].get("outdoor") and world.of("weather"),
            "queue": any("typical_wait" in e for e in world.of("poi", poi=poi)) or world.of("queue", poi=poi),
            "closed": any(e.get("status") in ("closed", "down") for e in world.of("availability", poi=poi)),
            "transit": world.has_streets and change["kind"] == "retimed",
            "better": change["kind"] != "removed",
            "knock_on": change["kind"] == "retimed",
        }
        is_left_out_so = change["kind"] == "removed" and (
            plan["status"] == "finished" or is_true(world, plan, remaining_days(world, plan), poi, reason)
        )
        assert checks.get(reason) or is_left_out_so, change
