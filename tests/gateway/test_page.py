"""A guest's journeys, in real Chromium."""

import re

import pytest
from gateway_client import Api
from pages import DESKTOP, MARKUP, NAMES, PHONE, check_accessibility, press, served, site  # noqa: F401
from playwright.sync_api import expect
from servers import wait_for
from town import Events, clock, planned, spot

from retour.streams.feeds import credits

# ruff: noqa: F811


def tap(page, action):
    page.wait_for_timeout(450)  # two taps in quick succession count as one
    press(page.locator("#now"), re.compile(f"^{action}"))


def next_name(page):
    return page.locator("#now h2").inner_text()


def done(plan):
    return [stop["poi"] for stop in plan["stops"] if stop["state"] == "done"]


def test_an_invited_guest_plans_a_day_on_a_phone_and_erases_it(site):
    town = site.town("invited")
    page = site.open(f"/#token={site.api('/regions/invited/invitation')[1]['token']}", **PHONE)
    press(page, "Plan a day")
    expect(page.locator("label.chip")).to_have_text(["art", "view"], use_inner_text=True)
    page.get_by_label("Start at").select_option(label="Old Inn")
    page.get_by_role("checkbox", name="art", exact=True).check()
    page.get_by_role("checkbox", name="Tower").check()
    page.get_by_label("Lunch").select_option("any")
    page.get_by_label("Walk at most").select_option("8")
    press(page, "Add a pass")
    adding = page.get_by_role("dialog", name="Add a pass")
    adding.get_by_label("Place").select_option(label="Garden")
    adding.get_by_label("From").fill("15:00")
    adding.get_by_label("Until").fill("16:00")
    press(adding, "Add")
    expect(page.locator(".preview:not(.stale) .figures")).to_contain_text("stops4", timeout=60_000)
    check_accessibility(page)
    assert site.api("/regions/invited/tours")[1]["tours"] == ["t"]

    press(page, "Plan my day")
    expect(page.locator("li.stop", has_text="Tower")).to_contain_text("Must-see")
    expect(page.locator("li.stop", has_text="Garden")).to_contain_text("Pass")
    expect(page.locator("li.rest")).to_contain_text("Lunch")
    check_accessibility(page)
    tour = Api(site.api.url, page.url.partition("token=")[2])("/session")[1]["tour"]
    wishes = site.wishes(town, bool, tour)
    assert (wishes["start"], wishes["interests"], wishes["max_walk_km"]) == ({"poi": "inn"}, {"art": 2}, 8)

    press(page, "More")
    press(page, "Erase this tour")
    press(page, "Erase")
    expect(page.locator("#plan")).to_contain_text("erased")
    wait_for(lambda: site.api(f"/regions/invited/tours/{tour}")[0] == 404)
    assert "Tower" not in page.evaluate("JSON.stringify(localStorage)")


def test_done_and_skip_can_be_undone_by_keyboard_alone(site):
    page = site.guest(town := site.town("typed"), **DESKTOP)
    first = next_name(page)
    for action, is_taken in [("Done", done), ("Skip", lambda plan: len(plan["stops"]) == 3)]:
        for label, wanted in [(action, is_taken), ("Undo", lambda plan: len(planned(plan)) == 4)]:
            page.wait_for_timeout(450)
            while not (page.evaluate("document.activeElement.ariaLabel") or "").startswith(label):
                page.keyboard.press("Shift+Tab" if label == "Undo" else "Tab")
            page.keyboard.press("Enter")
            site.cluster.await_plan(town.name, wanted)
            assert page.evaluate("document.querySelector('#now').contains(document.activeElement)")
        expect(page.locator("li.stop.planned")).to_have_count(4)
        expect(page.locator("#plan")).to_contain_text(first)
    check_accessibility(page)


def test_without_a_signal_the_plan_opens_and_taps_keep_their_time(site):
    page = site.guest(town := site.town("offline"), **PHONE)
    expect(page.locator("html")).to_have_attribute("data-offline", "ready")
    page.context.set_offline(True)
    first = next_name(page)
    tap(page, "Done")
    expect(page.locator("#now")).to_contain_text("1 tap waits for a signal.")
    page.reload()
    expect(page.locator("li.stop.done")).to_contain_text(first)
    expect(page.locator("#link-state")).not_to_have_text("Live")
    town.queue("08:45", "inn", 1)
    page.context.set_offline(False)
    plan = site.cluster.await_plan("offline", lambda plan: plan["progress_time"])
    assert clock(plan["progress_time"]) == "08:00" and [NAMES[poi] for poi in done(plan)] == [first]
    expect(page.locator("#now .waiting")).to_have_count(0)


def test_a_wish_shows_its_cost_first_and_59_unchanged_wishes_send_nothing(site):
    page = site.guest(town := site.town("wished", until="11:55"), **DESKTOP)
    before = site.wishes(town, bool)
    press(page, "Wishes")
    press(page, "Save")
    second = planned(site.cluster.await_plan("wished"))[1]
    press(page.locator("#plan"), NAMES[second])
    press(page, "Go again")
    expect(page.locator(".preview")).to_contain_text(f"You gain: {NAMES[second]}", timeout=60_000)
    expect(page.locator(".preview")).to_contain_text("You lose: ")
    press(page, "Cancel")
    assert site.wishes(town, bool) == before
    press(page, "Earlier")
    press(page, "Change my plan")
    expect(page.locator("#now h2")).to_have_text(NAMES[second])
    assert site.wishes(town, lambda wishes: "keep_order" in wishes)["keep_order"][0] == second
    press(page, "Free the order")
    press(page, "Change my plan")
    site.wishes(town, lambda wishes: not {"keep_order", "must_visit"} & wishes.keys())


def test_only_an_important_change_interrupts_and_names_stay_text(site):
    page = site.guest(town := site.town("told"), **PHONE)
    last = planned(site.cluster.await_plan("told"))[-1]
    town.status("08:05", last, "closed")
    expect(page.locator("#news summary")).to_contain_text(NAMES[last])
    expect(page.locator("#alert")).to_be_empty()
    first = planned(site.cluster.await_plan("told", lambda plan: last not in planned(plan)))[0]
    town.report("09:00", "position", 0)
    town.status("09:01", first, "closed")
    expect(page.locator("#alert")).to_contain_text("closed")
    press(page, "OK")
    page.get_by_role("tab", name="Places").click()
    press(page.locator("#places"), re.compile("onerror"))
    expect(page.locator("#place h2")).to_have_text(MARKUP)
    assert page.locator("img[src=x]").count() == 0 and page.evaluate("window.hacked") is None


def test_tomorrows_plan_shows_its_date_the_same_times_and_done_on_the_first_screen(site):
    town = site.town("tomorrow", begin="2026-06-03T09:00", until="2026-06-03T18:00")
    page = site.guest(town, color_scheme="dark", **PHONE)
    expect(page.locator("#now")).to_contain_text(re.compile("Wed,? 3 Jun · Leave at 09:00"))
    expect(page.locator("#now").get_by_role("button", name="Done")).to_be_in_viewport(ratio=1)
    rows = {
        row.locator(".name").inner_text(): row.locator("time").inner_text()
        for row in page.locator("li.stop").all()
    }
    labels = dict(label.split("\n") for label in page.locator("#map .label.stop").all_inner_texts())
    assert len(labels) > 1 and labels.items() <= rows.items()
    check_accessibility(page)


def test_a_far_start_is_warned_of_and_mended_on_the_map(site):
    page = site.guest(town := site.town("far", start={"lat": 2, "lon": 48}), stops=0, **PHONE)
    expect(page.locator("#plan")).to_contain_text("km from the nearest place")
    expect(page.locator("#map .label", has_text="Museum")).to_be_visible()
    press(page, "Wishes")
    page.get_by_label("Start at").select_option("map")
    press(page, "Start here")
    press(page, "Save")
    expect(page.locator("li.stop")).to_have_count(4)
    assert site.wishes(town, bool)["start"] == pytest.approx(spot(6), abs=0.01)


def test_a_position_is_sent_only_once_the_guest_agrees(site):
    here = {"latitude": spot(9)["lat"], "longitude": 2}
    page = site.guest(site.town("placed"), geolocation=here, permissions=["geolocation"], **PHONE)
    posts = []
    page.on("request", lambda request: request.method == "POST" and posts.extend(request.post_data_json))
    press(page, "More")
    page.wait_for_timeout(300)
    assert posts == []
    with page.expect_response("**/events"):
        page.get_by_label("Share my position").check()
    assert [(event["action"], event["lat"]) for event in posts] == [("position", round(here["latitude"], 5))]


def test_transit_legs_are_drawn_and_spelt_out_and_can_be_declined(site, tmp_path):
    pytest.importorskip("cafein")
    from invented_city import MAIN_STREET, at, shuttle, tables, write_feed, write_map

    from retour.planner.streets.city.building import packed_city
    from retour.planner.streets.city.streets_events import streets_events

    timetable = tables(shuttle())
    timetable["stops"] = timetable["stops"].replace("Stop C", "<b>C</b>")
    files = write_map(tmp_path / "map.osm", MAIN_STREET), [write_feed(tmp_path / "bus.zip", timetable)]
    town = Events(name="ridden")
    town.send("poi", "08:00", poi="mill", name="Mill", **at(5800), score=50)
    town.tour(start=at(100))
    site.api("/events", [*streets_events(packed_city(*files, print, print), "ridden", 1.0), *town.events])
    site.cluster.await_plan("ridden", lambda plan: planned(plan) and plan["stops"][0]["legs"])
    page = site.guest(town, stops=1, **PHONE)
    steps = ["Walk 1 min to Stop A", "09:05 Bus 7 from Stop A.* 09:15 Get off at <b>C</b>", "2 min walk"]
    expect(page.locator("#now .directions li")).to_have_text([*map(re.compile, steps)])
    expect(page.locator("#map .way.ride")).to_have_count(2)
    expect(page.locator("#credits")).to_contain_text("OpenStreetMap")
    check_accessibility(page)
    press(page, "Wishes")
    page.get_by_label("On foot only").check()
    expect(page.locator(".preview")).to_contain_text("11.4 km", timeout=60_000)
    press(page, "Save")
    expect(page.locator("#map .way.ride")).to_have_count(0)


def test_a_parks_feed_gives_its_hours_shows_lines_and_credit(site):
    town = Events(name="park")
    for number in range(3):
        town.poi(f"ride{number}", number, opening_hours="10:00-21:00", tags=["attraction"], time="08:00")
    town.poi("Parade", 4, showtimes=["07:00", "15:00", "17:00"], tags=["show"], meta=credits.THEMEPARKS)
    town.send("queue", poi="ride0", line="paid_return_time", wait_minutes=5)
    site.api("/events", town.events)
    wait_for(lambda: site.api("/regions/park")[1].get("lines") and site.api("/regions/park")[1]["credits"])
    page = site.open(f"/#token={site.api('/regions/park/invitation')[1]['token']}", locale="es-ES", **PHONE)
    page.get_by_role("button", name="Planear un día").click()
    expect(page.locator("label.chip")).to_have_text(["atracción", "espectáculo", "Hora de regreso de pago"])
    assert [time.input_value() for time in page.locator("input[type=time]").all()] == ["10:00", "21:00"]
    page.locator("dialog .primary").click()
    expect(page.locator("li.stop")).to_have_count(4)
    credit = page.get_by_role("link", name="Powered by ThemeParks.wiki")
    expect(credit).to_be_in_viewport(ratio=1)
    credit.click(trial=True)  # nothing covers it
    press(page.locator("#plan"), "Parade")
    expect(page.locator("#place .hours")).to_have_text("Hoy: 15:00, 17:00")


def test_the_page_and_the_messages_follow_the_guests_language(site):
    page = site.guest(town := site.town("spoken"), locale="de-DE", **PHONE)
    expect(page.locator("#now")).to_contain_text("Erledigt")
    page.locator("#more").click()
    page.get_by_label("Sprache").select_option("ja")
    expect(page.locator("html")).to_have_attribute("lang", "ja")
    site.wishes(town, lambda wishes: wishes.get("language") == "ja")
    plan = site.cluster.await_plan("spoken", lambda plan: plan["language"] == "ja")
    town.status("08:10", planned(plan)[-1], "closed")
    expect(page.locator("#news summary")).to_contain_text("営業していません")
    expect(site.guest(site.town("unspoken"), locale="fi-FI").locator("#now")).to_contain_text(
        "Leave at 09:00"
    )
