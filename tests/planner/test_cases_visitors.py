"""Faults that visitors met, each with its right result. Every value is invented."""

import math
import random
from itertools import pairwise, permutations

import pytest
from town import Town, clock, planned, reasons, spot, stop_at

TWO_DAYS = [{"from": f"2026-06-0{day}T09:00", "until": f"2026-06-0{day}T18:00"} for day in (2, 3)]


def scattered(seed, visit_minutes=None, **region):
    """Eight places within 1.5 km of the start. Gives their positions in km too."""
    rng, town, points = random.Random(seed), Town(**region), {}
    for poi in "abcdefgh":
        x, y = points[poi] = rng.uniform(-1.1, 1.1), rng.uniform(-1.1, 1.1)
        lon = 2 + math.degrees(x / 6371.0088) / math.cos(math.radians(48))
        town.poi(
            poi,
            10 * y,
            lon=lon,
            score=rng.randint(1, 10),
            visit_minutes=visit_minutes or rng.choice([10, 30, 60]),
        )
    return town, points


def km_of(order, points):
    return sum(math.dist(*leg) for leg in pairwise([(0, 0), *map(points.get, order), (0, 0)]))


def shortest(points):
    return min(
        (order for order in permutations(points) if order[0] < order[-1]), key=lambda o: km_of(o, points)
    )


@pytest.mark.parametrize("seed", range(4))
def test_with_time_to_spare_the_round_is_the_shortest(seed):
    town, points = scattered(seed)
    town.tour(until="20:00")
    order = planned(town.replan())
    assert len(order) == 8 and km_of(order, points) <= 1.01 * km_of(shortest(points), points)


@pytest.mark.parametrize("seed", range(4))
def test_money_is_not_spent_for_nothing(seed):
    town, points = scattered(seed, fare={"free_walk_km": 1, "base": 2.5, "per_km": 0, "speed_kmh": 25})
    town.tour(until="20:00")
    plan, best = town.replan(), shortest(points)
    rides = sum(math.dist(*leg) > 1 for leg in pairwise([(0, 0), *map(points.get, best), (0, 0)]))
    assert len(planned(plan)) == 8 and plan["cost"] <= 2.5 * rides
    assert km_of(planned(plan), points) <= 1.15 * km_of(best, points)


def test_of_two_equal_places_the_cheaper_is_taken():
    town = Town()
    town.poi("dear", 5, price=20)
    town.poi("free", -5)
    town.tour(until="09:45")
    assert planned(town.replan()) == ["free"]


@pytest.mark.parametrize("seed", range(3))
def test_a_light_trip_is_spread_over_its_days(seed):
    town, _ = scattered(seed, visit_minutes=45)
    town.tour(days=TWO_DAYS)
    dates = [stop["start"][:10] for stop in town.replan()["stops"]]
    assert len(dates) == 8 and 3 <= dates.count("2026-06-02") <= 5


def test_after_a_missed_reservation_the_place_is_planned_like_any_other():
    town = Town()
    town.poi("ride", 5, typical_wait=20)
    town.tour(reservations=[{"poi": "ride", "at": town.at("10:00")}])
    town.replan()
    town.report("09:56", "position", 0)
    plan = town.replan()
    assert [wish["wish"] for wish in plan["unmet"]] == ["reservation"]
    assert stop_at(plan, "ride")["wait_minutes"] == 20


def test_a_late_ticket_is_used_until_closing():
    town = Town()
    town.poi("museum", opening_hours="09:00-17:00", visit_minutes=40)
    town.tour(reservations=[{"poi": "museum", "at": town.at("16:50")}])
    museum = stop_at(town.replan(), "museum")
    assert (clock(museum["start"]), clock(museum["leave"])) == ("16:50", "17:00")


def test_a_queue_that_was_left_early_is_no_ride():
    town = Town()
    town.poi("ride", 5, typical_wait=40, score=5)
    town.tour()
    town.report("09:05", "arrived", "ride")
    town.replan()
    town.status("09:08", "ride", "down")
    town.report("09:10", "position", 10)
    assert stop_at(town.replan(), "ride")["state"] == "planned"
    town.status("11:00", "ride", "open")
    town.report("11:00", "position", 6)  # which replaces the report that told of it
    assert planned(town.replan()) == ["ride"]


@pytest.mark.parametrize("replans_between", [True, False])
def test_arriving_at_a_done_ride_is_a_second_visit(replans_between):
    town = Town()
    town.poi("ride", 5)
    town.poi("mill", 10)
    town.tour()
    for time, action in (("09:05", "arrived"), ("09:35", "left"), ("09:36", "arrived")):
        town.report(time, action, "ride")
        if replans_between:
            town.replan()
    town.replan()
    times = [(stop["poi"], stop["state"], clock(stop["start"])) for stop in town.latest["stops"]]
    assert times == [("ride", "done", "09:05"), ("ride", "current", "09:36"), ("mill", "planned", "10:11")]


def test_a_long_visit_holds_a_break_which_lengthens_it():
    town = Town()
    town.poi("zoo", 10, visit_minutes=360)
    town.tour(must_visit=["zoo"], breaks=[town.rest(45, "12:00", "14:00", name="lunch")])
    plan = town.replan()
    assert not plan["unmet"] and clock(stop_at(plan, "zoo")["leave"]) == "15:55"
    town.report("09:30", "arrived", "zoo")
    for now in ("09:30", "13:00", "15:00"):
        town.replan(now)
        assert not town.latest["unmet"] and len(town.latest["breaks"]) == 1
        assert clock(stop_at(town.latest, "zoo")["leave"]) == "16:15"


@pytest.mark.parametrize("is_for_day_one", [False, True])
def test_day_two_starts_where_day_one_ended(is_for_day_one):
    town = Town()
    town.poi("mill")
    end = {"end": spot(40)}
    town.tour(**({"days": [TWO_DAYS[0] | end, TWO_DAYS[1]]} if is_for_day_one else {"days": TWO_DAYS} | end))
    assert [day["start"] for day in town.replan()["days"]] == [spot(0), spot(40)]


def with_only(town, pois, legs):
    for poi in pois:
        town.poi(poi, pois.index(poi), score=int(poi != "gate"))
        town.send(
            "travel", origin=poi, minutes={to: 5 if (poi, to) in legs else None for to in pois if to != poi}
        )
    town.tour(start={"poi": "gate"})


def test_a_one_way_circuit_is_followed():
    town, pois = Town(), ["gate", "a", "b", "c"]
    with_only(town, pois, set(pairwise([*pois, "gate"])))
    assert planned(town.replan()) == ["a", "b", "c"]


def test_an_island_is_reached_through_its_pier():
    town, ways = Town(), {("gate", "mill"), ("gate", "pier"), ("mill", "pier"), ("pier", "island")}
    with_only(town, ["gate", "mill", "pier", "island"], ways | {way[::-1] for way in ways})
    (plan,) = town.replanner.replan()
    assert sorted(stop.poi for stop in plan.stops) == ["island", "mill", "pier"]
    # Five legs of five minutes, past the pier twice, and three visits.
    assert f"{plan.finish:%H:%M}" == "10:55"


def test_a_place_that_is_not_worth_the_way_is_said_to_be_so():
    town = Town()
    town.poi("far", 60)
    town.tour(travel_weight=0.1)
    assert reasons(town.replan()) == {"far": "distance"}


def test_a_place_that_only_a_ride_would_reach_is_a_matter_of_budget():
    town = Town(fare={"free_walk_km": 1, "base": 5, "per_km": 0, "speed_kmh": 30})
    town.poi("far", 100)
    town.tour(until="11:00", budget=4)
    assert reasons(town.replan()) == {"far": "budget"}


LIFTED = {
    "closed": ({"opening_hours": None}, {}),
    "queue": ({"typical_wait": None}, {}),
    "budget": ({}, {"budget": None}),
    "distance": ({}, {"max_walk_km": None, "travel_weight": 0}),
    "no_time": ({"opening_hours": None}, {"until": "23:59"}),
}


def test_without_the_named_cause_a_lone_place_fits_or_has_another():
    def reason_for(place, wishes):
        town = Town({"iterations": 10, "first_plan_iterations": 10})
        town.poi("a", **{name: value for name, value in place.items() if value is not None})
        town.tour(**{name: value for name, value in wishes.items() if value is not None})
        return reasons(town.replan()).get("a")

    met = set()
    for seed in range(150):
        pick = random.Random(seed).choice
        place = {"minutes": pick([5, 40, 100]), "price": 10, "typical_wait": pick([None, None, 45, 200])}
        place["opening_hours"] = pick([None, None, "09:00-11:00", "20:00-22:00"])
        wishes = {"until": "12:00", "budget": pick([None, None, 5]), "max_walk_km": pick([None, None, 3])}
        wishes |= {"travel_weight": pick([None, 0.05]), "max_wait_minutes": pick([None, 30])}
        named = []
        while reason := reason_for(place, wishes):
            assert reason not in named, (seed, named)
            named.append(reason)
            place, wishes = place | LIFTED[reason][0], wishes | LIFTED[reason][1]
        met.update(named)
    assert met == set(LIFTED)


def test_an_interest_matches_a_tag_in_any_case():
    town = Town()
    town.poi("a", tags=["Museum"])
    town.tour(interests={"museum": 3})
    assert stop_at(town.replan(), "a")["score"] == 3


def test_a_visit_that_is_begun_late_ends_at_closing():
    town = Town()
    town.poi("museum", 5, opening_hours="09:00-12:00", visit_minutes=90)
    town.poi("park", 10)
    town.tour()
    town.report("11:40", "arrived", "museum")
    plan = town.replan()
    assert (clock(stop_at(plan, "museum")["leave"]), clock(stop_at(plan, "park")["start"])) == (
        "12:00",
        "12:05",
    )


def test_the_plan_says_how_far_it_walks_and_warns_of_too_much():
    town = Town()
    town.poi("far", 100)
    town.tour()
    plan = town.replan()
    assert plan["days"][0]["walk_km"] == 20 and [w["code"] for w in plan["warnings"]] == ["long_walk"]


def test_a_second_skip_does_not_turn_the_first_into_a_visit():
    town = Town()
    town.poi("ride", 5)
    town.tour()
    for time, action in (("09:05", "arrived"), ("09:10", "skipped"), ("11:00", "left"), ("12:00", "skipped")):
        town.report(time, action, "ride")
    assert [clock(stop["arrive"]) for stop in town.replan()["stops"]] == ["10:30"]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("change", ["a new end", "a stop out of turn", "live queues"])
def test_the_round_is_still_the_shortest_after(change, seed):
    town, points = scattered(seed)
    start = end = (0, 0)
    town.tour(until="22:00")
    if change == "live queues":
        for poi in points:
            town.queue("09:00", poi, 5)
    elif change == "a new end":
        town.replan()
        town.tour(until="22:00", end=spot(15), time="01:00")
        end = (0, 1.5)
    else:
        poi = planned(town.replan())[3]
        town.report("09:15", "arrived", poi)
        start = points[poi]
    order = [points[poi] for poi in planned(town.replan())]
    lengths = [sum(map(math.dist, (start, *way), (*way, end))) for way in permutations(order)]
    assert len(order) >= 7 and lengths[0] <= 1.03 * min(lengths)
