"""Every wish is kept or named, one that is taken back leaves no trace, and a reason is true."""

from collections import Counter

import pytest
from checker import check_itinerary, check_wishes
from random_days import time_of
from town import planned, unmet
from whole_days import KINDS, QUICK, StreetDay, WholeDay, features_of, noting, seeds, wishes_of

from retour.planner import PlannerSettings, Replanner


def live(kind, seed):
    """Plays the day, and gives what it drew. The town checks each revision as it comes."""
    day = kind(seed)
    town, seen = day.begin(), Counter()
    day.announce(town)
    town.replan()
    for minutes in day.times():
        day.happen(town, minutes)
        if plan := town.replan(time_of(minutes)):
            seen += features_of(plan) + Counter(wish for wish, _ in unmet(plan))
        check_wishes(town.events, town.latest)
    return seen + Counter(event["type"] for event in town.events)


@pytest.mark.parametrize("kind", KINDS)
def test_at_every_moment_each_wish_is_kept_or_named(kind):
    seen = Counter()
    for seed in seeds(60) if kind is WholeDay else seeds(60, 0.25):
        with noting(f"seed {seed}"):
            seen += live(kind, seed)
    assert set(seen) >= {"must_visit", "reservation", "break", "until", "heading", "max_walk_km"}
    assert set(seen) >= {
        "a reservation",
        "a break",
        "a break at a POI",
        "a second visit",
        "two days",
        "a fare",
    }
    assert set(seen) >= ({"a timetabled ride", "trip"} if kind is StreetDay else {"another line", "travel"})


def further_wishes(day, town, minutes):
    """Each is a change to the wishes that stand."""
    wishes, poi = wishes_of(town), day.rng.choice(day.pois)
    stop = day.rng.choice(planned(town.latest) or [poi])
    soon = minutes + day.rng.choice([20, 60, 120])
    tea = {"name": "tea", "minutes": 20, "from": time_of(soon), "until": time_of(soon + 90)}
    is_reserved = any(it["poi"] == poi for it in wishes.get("reservations", []))

    def also(name, *more):
        return {name: [*wishes.get(name, []), *more]}

    return {
        "must-visit": also("must_visit", poi),
        "unknown must-visit": also("must_visit", "atlantis"),
        "reservation": {} if is_reserved else also("reservations", {"poi": poi, "at": time_of(soon)}),
        "break": also("breaks", tea),
        "break at a POI": also("breaks", tea | {"at": [poi]}),
        "exclusion": also("exclude", stop),
        "alternatives": also("one_of", sorted({stop, *day.pois[:3]})),
        "repeat": {"repeats": {stop: 3} | wishes.get("repeats", {})},
        "unknown interest": {"interests": wishes.get("interests", {}) | {"dragons": 2}},
        "budget": {"budget": 0},
        "walking limit": {"max_walk_km": 0.5},
        "queue limit": {"max_wait_minutes": 0},
    }


def warnings_of(plan):
    """Those that follow from the wishes alone."""
    return {(it["code"], it["poi"]) for it in plan["warnings"] if it["code"].startswith(("unknown", "far"))}


def failures(plan):
    """How many wishes of each rank are unmet. Among those of one rank, either may give way."""
    counts = Counter(wish["wish"] for wish in plan["unmet"])
    return [
        counts[wish] for wish in ("until", "max_walk_km", "heading", "reservation", "break", "must_visit")
    ]


def wish_and_take_back(day, town, minutes):
    """Gives the kind of wish, if it showed in the itinerary."""
    before, wishes = town.latest, wishes_of(town)
    first, second = (time_of(minutes).replace(":00+", f":0{n}+") for n in (1, 2))
    reported = {event.get("poi") for event in town.events if event["type"] == "progress"}
    unreported = [poi for poi in day.pois if poi not in reported]
    choices = further_wishes(day, town, minutes)
    name = day.rng.choice([*choices, *["heading"] * bool(unreported and before["progress_time"])])
    with noting(f"{name}, at {first}"):
        if name == "heading":
            town.report(first, "heading", poi := day.rng.choice(unreported))
            shown = town.replan()
            town.report(second, "undo", poi)
        else:
            town.send("tour", first, **wishes | choices[name])
            shown = town.replan()
            town.send("tour", second, **wishes)
        if not town.replan() and shown:
            # It still stands, so it must pass as a plan for the wishes as they were.
            check_itinerary(town.events, shown)
        assert warnings_of(town.latest) == warnings_of(before), "a warning stays"
        assert failures(town.latest) <= failures(before), "fewer wishes are kept than before"
    return [name] if shown else []


def waver(kind, seed):
    day = kind(seed)
    town, shown = day.begin(), Counter()
    day.announce(town)
    town.replan()
    for minutes in day.times():
        if minutes > 15 * 60:
            break
        day.happen(town, minutes)
        town.replan(time_of(minutes))
        if town.latest["status"] == "active" and day.rng.random() < 0.4:
            shown.update(wish_and_take_back(day, town, minutes))
    return shown


@pytest.mark.parametrize("kind", KINDS)
def test_a_wish_that_is_taken_back_leaves_no_trace(kind):
    shown = Counter()
    for seed in seeds(80) if kind is WholeDay else seeds(60, 0.25):
        with noting(f"seed {seed}"):
            shown += waver(kind, seed)
    assert set(shown) >= {
        "must-visit",
        "reservation",
        "break",
        "break at a POI",
        "exclusion",
        "walking limit",
    }
    assert len(shown) == 13 or kind is StreetDay, shown


# In the order in which they are given. Each holds only where none before it does.
CAUSES = [
    "closed",
    "unreachable",
    "budget",
    "no_time",
    "queue",
    "weather",
    "distance",
    "conflict",
    "trade_off",
]
RIVALS = {"must_visit", "keep_order", "breaks", "before", "one_of", "exclude", "repeats", "reservations"}


def alone(town, poi, without):
    """Its stop in a tour that wishes for nothing else, with those causes taken away. None if it does not fit."""
    limits = {"budget": "budget", "queue": "max_wait_minutes", "distance": "max_walk_km"}
    lifted = RIVALS | {limit for cause, limit in limits.items() if cause in without}
    needs_stones = any(event["type"] == "travel" for event in town.events)  # other stops may be the way there
    replanner = Replanner(PlannerSettings(**QUICK))
    for event in town.events:
        if event["type"] == "tour":
            own = [it for it in event.get("reservations", []) if it["poi"] == poi]
            event = {name: value for name, value in event.items() if name not in lifted}
            event |= {"must_visit": [poi], "reservations": own, "fill": needs_stones}
        elif event["type"] == "poi" and event["poi"] == poi and "queue" in without:
            event = {
                name: value
                for name, value in event.items()
                if name not in ("typical_wait", "capacity_per_hour")
            }
        elif event["type"] in without and event.get("poi", poi) == poi:
            continue
        replanner.apply(event)
    (plan,) = replanner.replan(town.latest["time"])
    return next((stop for stop in plan.to_dict()["stops"] if stop["poi"] == poi), None)


def try_reason(town, poi, reason):
    wishes, later = wishes_of(town), CAUSES[CAUSES.index(reason) :]
    price = next(e for e in town.events if e["type"] == "poi" and e["poi"] == poi).get("price", 0)
    if reason in ("closed", "unreachable", "no_time"):
        stop = alone(town, poi, [cause for cause in later if cause != "budget"])
        is_reserved = any(it["poi"] == poi for it in wishes.get("reservations", []))
        assert not stop or (is_reserved and not stop["reserved"]), "it fits"
    elif reason == "budget" and price > wishes["budget"]:
        assert not alone(town, poi, later[1:]), "it can be paid for"
    else:
        stop = alone(town, poi, later)
        assert stop, "it does not fit with the cause taken away"
        if reason == "weather":
            wet = alone(town, poi, later[1:])
            assert not wet or wet["probability"] < stop["probability"], "the weather does it no harm"
        if reason == "queue":
            queued = alone(town, poi, later[1:])
            assert not queued or queued["wait_minutes"] > 0, "it has no queue"


def try_reasons(kind, seed):
    """One place for each reason that the day's first plan gives."""
    day = kind(seed)
    town = day.begin()
    day.announce(town)
    if day.is_park:
        day.read_queues(town, "07:50")
    plan, excluded = town.replan("07:55"), wishes_of(town).get("exclude", [])
    tried = {it["reason"]: it["poi"] for it in plan["unplanned"] if it["poi"] not in excluded}
    tried.pop("unknown_poi", None)
    for reason, poi in tried.items():
        with noting(f"{poi}: {reason}"):
            try_reason(town, poi, reason)
    return Counter(list(tried))


@pytest.mark.parametrize("kind", KINDS)
def test_a_place_fits_once_the_named_cause_is_taken_away(kind):
    tried = Counter()
    for seed in seeds(200) if kind is WholeDay else seeds(100, 0.25):
        with noting(f"seed {seed}"):
            tried += try_reasons(kind, seed)
    assert set(tried) >= set(CAUSES) - {"unreachable"}, tried
