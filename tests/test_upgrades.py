"""Today's worker goes on with the tours that each release left midway. See `released/write.py`."""

from datetime import datetime
from typing import NamedTuple

import msgspec
import pytest
from cluster import RETOUR
from released_stack import PREFIX, Stack, answers_of, restore_folder, restore_redis
from servers import wait_for
from town import planned
from view_readers import calendar_events

from retour.files.exports import EXPORTS, to_icalendar
from retour.models.itinerary import Itinerary
from retour.planner.streets.city import extra
from retour.streams.layout import FORMAT

RELEASES = ["dc1d105", "5720890"]
SOURCES = {"data folder": restore_folder, "Redis alone": restore_redis}


class Phase(NamedTuple):
    """The towns' itineraries, once the worker has nothing left to do."""

    served: dict
    published: dict  # every revision in the topic so far


class Upgrade(NamedTuple):
    towns: dict  # as the release left them
    has_topics: bool
    format: str
    links: dict  # the status that each town's links get
    started: Phase
    reworded: Phase  # each live tour has asked for German
    restarted: Phase
    closed: Phase  # each town's oak has closed, and the erased tour's id has a new tour
    failures: float

    @property
    def stored(self):
        return {name: town["itinerary"] for name, town in self.towns.items()}

    @property
    def live(self):
        return {name: plan for name, plan in self.stored.items() if is_live(plan)}


def is_live(plan):
    return plan is not None and plan["status"] in ("active", "late")


def clock_of(town):
    return max((event["time"] for event in town["events"]), key=datetime.fromisoformat)


def wishes_of(town):
    return [event for event in town["events"] if event["type"] == "tour"][-1]


def observe(stack, towns):
    stack.settle()
    plans = stack.itineraries.read()
    published = {name: [plan for plan in plans if plan["region"] == name] for name in towns}
    return Phase({name: stack.itinerary(name) for name in towns}, published)


def link_statuses(stack, name, town):
    paths = {"invitation": f"/regions/{name}/pois"}
    return {
        kind: stack.ask(paths.get(kind, f"/regions/{name}/tours/t/itinerary"), token=token)[0]
        for kind, token in town.get("links", {}).items()
    }


def ask_for_german(stack, towns):
    """That brings a revision, and gives no cause to change a plan."""
    live = {name: town for name, town in towns.items() if is_live(town["itinerary"])}
    for town in towns.values():
        # For the others, old wishes come again, as after a producer's retry.
        change = {"time": clock_of(town), "language": "de"} if town in live.values() else {}
        stack.call("/events", wishes_of(town) | change)
    wait_for(lambda: all(stack.itinerary(it).get("language") == "de" for it in live), 60, "plans in German")


def close_the_oaks(stack, towns):
    for name, town in towns.items():
        closure = {"type": "availability", "poi": "oak", "status": "closed", "until": "2026-06-05T00:00"}
        stack.call("/events", closure | {"region": name, "time": clock_of(town)})
        if town["itinerary"] is None:
            stack.call("/events", wishes_of(town) | {"time": "2026-06-02T10:00:00+02:00"})

    def plans_without_the_oak():
        return all((plan := stack.itinerary(name)) and "oak" not in planned(plan) for name in towns)

    wait_for(plans_without_the_oak, 60)


@pytest.fixture(scope="module", params=[(a, b) for a in RELEASES for b in SOURCES], ids=", ".join)
def upgrade(request, tmp_path_factory, compiled):
    (commit, source), folder = request.param, tmp_path_factory.mktemp("up")
    towns = {name: it for name, it in answers_of(commit).items() if name != "streets" or extra.is_installed()}
    SOURCES[source](commit, folder)
    with Stack(RETOUR, folder) as stack:
        started = observe(stack, towns)
        links = {name: link_statuses(stack, name, town) for name, town in towns.items()}
        with stack.redis() as server:
            number = server.hget(f"{PREFIX}:settings", "format")
        ask_for_german(stack, towns)
        reworded, failures = observe(stack, towns), stack.metric("retour_plan_failures_total")
    with Stack(RETOUR, folder) as stack:
        restarted = observe(stack, towns)
        close_the_oaks(stack, towns)
        closed = observe(stack, towns)
        failures += stack.metric("retour_plan_failures_total")
    phases = started, reworded, restarted, closed
    return Upgrade(towns, source == "data folder", number, links, *phases, failures)


def past_of(plan, then):
    """What was done or under way at the time of `then`, a stored itinerary, in the fields that it has."""
    now = datetime.fromisoformat(then["time"])

    def begun(plan):
        stops = [stop for stop in plan["stops"] if stop["state"] != "planned"]
        breaks = [rest for rest in plan["breaks"] if datetime.fromisoformat(rest["start"]) <= now]
        days = [day for day in plan["days"] if datetime.fromisoformat(day["until"]) < now]
        return {"stops": stops, "breaks": breaks, "days": days}

    past = {
        kind: [{field: item[field] for field in then[kind][0]} for item in items]
        for kind, items in begun(plan).items()
    }
    return past | {"given_up": plan.get("given_up", [])}


def rides_of(plan):
    legs = [leg for stop in plan["stops"] for leg in stop.get("legs", ())]
    return [leg for leg in legs if leg["mode"] == "transit"]


def alerts_of(plan):
    return [change for change in plan["changes"] if change.get("important")]


def test_the_worker_raises_the_format_and_fails_on_no_tour(upgrade):
    assert (upgrade.format, upgrade.failures) == (str(FORMAT), 0)


def test_every_stored_itinerary_is_served_unchanged(upgrade):
    assert upgrade.started.served == upgrade.stored


def test_with_no_news_no_tour_gets_an_alert_or_loses_a_stop(upgrade):
    for name, stored in upgrade.stored.items():
        published = upgrade.started.published[name]
        if stored is None:
            assert all(plan["revision"] <= upgrade.towns[name]["last_revision"] for plan in published)
            continue
        assert stored in published, name
        for plan in published:
            if plan["revision"] > stored["revision"]:
                assert not alerts_of(plan) and len(plan["stops"]) >= len(stored["stops"]), name


def test_links_open_as_they_did(upgrade):
    for name, statuses in upgrade.links.items():
        for kind, status in statuses.items():
            if kind != "revoked":
                assert status == 200, (name, kind)
            elif upgrade.has_topics:  # Redis does not hold revocations
                assert status in (401, 403), name


def test_each_tour_goes_on_at_the_next_revision_with_its_past_its_cost_and_its_dropped_stops(upgrade):
    for name, stored in upgrade.live.items():
        plan = upgrade.reworded.served[name]
        assert (plan["revision"], plan["status"]) == (stored["revision"] + 1, stored["status"]), name
        assert past_of(plan, stored) == past_of(stored, stored), name
        assert (plan["cost"], plan["dropped"]) == (stored["cost"], stored.get("dropped", [])), name


def test_each_tour_goes_on_with_its_stops_breaks_rides_and_unmet_wishes(upgrade):
    def kept(plan):
        pois = sorted(stop["poi"] for stop in plan["stops"])
        breaks = [(rest["name"], rest.get("poi")) for rest in plan["breaks"]]
        return pois, breaks, rides_of(plan), [(wish["wish"], wish["subject"]) for wish in plan["unmet"]]

    for name, stored in upgrade.live.items():
        plan = upgrade.reworded.served[name]
        assert kept(plan) == kept(stored) and not alerts_of(plan), name
        for wish in wishes_of(upgrade.towns[name]).get("reservations", ()):
            [stop] = [stop for stop in plan["stops"] if stop["poi"] == wish["poi"]]
            assert wish["at"] <= stop["start"] <= wish.get("until", wish["at"]), name


def test_a_tour_that_is_over_or_erased_stays_so(upgrade):
    for name in upgrade.stored.keys() - upgrade.live.keys():
        assert upgrade.reworded.served[name] == upgrade.stored[name], name


def test_a_second_restart_changes_nothing(upgrade):
    assert upgrade.restarted == upgrade.reworded


def test_a_closure_drops_its_stop_and_leaves_the_past(upgrade):
    for name, stored in upgrade.live.items():
        if "oak" in planned(stored):
            plan = upgrade.closed.served[name]
            assert plan["dropped"] == [*stored.get("dropped", []), "oak"], name
            assert past_of(plan, stored) == past_of(stored, stored), name


def test_a_new_tour_of_an_erased_id_starts_afresh_above_its_revisions(upgrade):
    for name, town in upgrade.towns.items():
        if town["itinerary"] is None:
            plan = upgrade.closed.served[name]
            assert plan["revision"] > town["last_revision"] + 1  # the tombstone took one
            assert {stop["state"] for stop in plan["stops"]} == {"planned"} and not plan["dropped"]


def stored_plans(commit):
    return [town["itinerary"] for town in answers_of(commit).values() if town["itinerary"]]


@pytest.mark.parametrize("commit", RELEASES)
def test_a_stored_itinerary_exports(commit):
    for plan in stored_plans(commit):
        itinerary = Itinerary.from_json(msgspec.json.encode(plan))
        for export in EXPORTS.values():
            assert plan["stops"][0]["name"] in export.write(itinerary)


def test_calendar_entries_keep_the_uids_that_they_were_given():
    """Those of the first release had no date in them, as the manual says."""
    for town in answers_of("5720890").values():
        if town["itinerary"]:
            events = calendar_events(
                to_icalendar(Itinerary.from_json(msgspec.json.encode(town["itinerary"])))
            )
            assert {event["UID"]: [event["STATUS"], event["DTSTART"]] for event in events} == town["calendar"]


def features_of(plan):
    now, stops, breaks = plan["time"], plan["stops"], plan["breaks"]
    reserved = {stop["state"] for stop in stops if stop.get("reserved")}
    found = {
        "reported": plan["progress_time"],
        "unreported": not plan["progress_time"],
        "break done": any(rest["leave"] <= now for rest in breaks),
        "break under way": any(rest["start"] <= now < rest["leave"] for rest in breaks),
        "unmet wish": plan["unmet"],
        "fare": any(stop["fare"] for stop in stops),
        "past day": plan["days"][0]["until"] < now < plan["days"][-1]["until"],
        "break at a POI": any(rest.get("poi") for rest in breaks),
        "break in a visit": any(s["start"] < b["start"] < s["leave"] for s in stops for b in breaks),
        "reservations used and unused": "done" in reserved and "planned" in reserved,
        "repeats": len({stop["poi"] for stop in stops}) < len(stops),
        "queue given up": plan.get("given_up"),
        "dropped stop": plan.get("dropped"),
        "another language": plan.get("language", "en") != "en",
        "ride under way": any(ride["depart"] < now < ride["arrive"] for ride in rides_of(plan)),
    }
    return {name for name, is_there in found.items() if is_there} | {
        plan["status"],
        *(s["state"] for s in stops),
    }


def test_the_stored_tours_have_their_releases_features():
    first, second = (set().union(*map(features_of, stored_plans(commit))) for commit in RELEASES)
    assert first == {
        *("active", "late", "finished", "cancelled", "done", "current", "planned", "reported", "unreported"),
        *("break done", "break under way", "unmet wish", "fare", "past day"),
    }
    assert second == first | {
        *("break at a POI", "break in a visit", "reservations used and unused", "repeats", "queue given up"),
        *("dropped stop", "another language", "ride under way"),
    }
