"""Invented towns, each with a tour `t` that is left midway in one state. `write.py` plays them.

A town is a function that sends events, and yields wherever the worker is to catch up.
"""

from invented_city import at

REGION = {"timezone": "Europe/Paris", "speed_kmh": 6, "detour": 1}
SIGHTS = {"gate": 2, "mill": 6, "oak": 9, "tower": 15}  # minutes from the square
ORDER = [["gate", "mill"], ["mill", "oak"], ["oak", "tower"]]


def add_sights(town):
    for poi, minutes in SIGHTS.items():
        town.poi(poi, minutes, name=poi.title(), price=0 if poi == "oak" else 4)


def pass_time(town, time):
    town.weather(time, "2026-06-03T23:00:00+02:00", time=time, temperature_c=20)


def visit(town, poi, arrived, left):
    town.report(arrived, "arrived", poi)
    yield
    town.report(left, "left", poi)
    yield


def reported(town, **wishes):
    """A done stop and a current one, a skip, and a must-visit that has closed."""
    add_sights(town)
    town.poi("well", 12, name="Well")
    town.poi("kiosk", 14, name="Kiosk")
    town.queue("08:00", "mill", 15)
    yield
    town.tour(
        must_visit=["well"], before=ORDER, breaks=[town.rest(45, "12:00", "14:00", name="lunch")], **wishes
    )
    yield
    yield from visit(town, "gate", "09:03", "09:31")
    town.status("09:32", "well", "closed")
    town.report("09:33", "skipped", "kiosk")
    yield
    town.report("09:36", "arrived", "mill")


def unreported(town):
    """The visitor says nothing, so the clock has them past a stop and a break, and at the next stop."""
    add_sights(town)
    yield
    town.tour(before=ORDER, breaks=[town.rest(20, "09:35", "09:55", name="coffee")])
    yield
    pass_time(town, "10:10")


def resting(town):
    """A break is under way."""
    add_sights(town)
    yield
    town.tour(before=ORDER, breaks=[town.rest(45, "09:35", "10:20", name="coffee")])
    yield
    pass_time(town, "09:50")


def reserved(town):
    """One reservation is used, and one lies ahead."""
    add_sights(town)
    yield
    held = [{"poi": "gate", "at": town.at("09:15")}, {"poi": "tower", "at": town.at("14:00")}]
    town.tour(before=ORDER, reservations=held)
    yield
    yield from visit(town, "gate", "09:15", "09:45")


def budget(town):
    """A fare and a price are paid, and what is left is too little for the palace."""
    town.send("region", "00:01", **REGION, currency="EUR", fare={"free_walk_km": 1.5, "base": 2})
    town.poi("fort", 50, name="Fort", price=6, score=5)
    town.poi("oak", 52, name="Oak")
    town.poi("mill", 54, name="Mill", price=3)
    town.poi("palace", 51, name="Palace", price=12)
    yield
    town.tour(budget=15, before=[["fort", "oak"], ["oak", "mill"]])
    yield
    yield from visit(town, "fort", "09:12", "09:44")


def days(town):
    """The first of three days is over, and the second has begun."""
    add_sights(town)
    town.poi("well", 12, name="Well", opening_hours="Th 09:00-18:00")
    town.poi("gate", 2, name="Gate", price=4, opening_hours="Tu 09:00-18:00", time="00:01")
    town.poi("mill", 6, name="Mill", price=4, opening_hours="We 09:00-18:00")
    town.poi("oak", 9, name="Oak", opening_hours="We 11:00-18:00")
    town.poi("tower", 15, name="Tower", price=4, opening_hours="Th 09:00-18:00")
    yield
    town.tour(days=[{"from": f"2026-06-0{n}T09:00", "until": f"2026-06-0{n}T13:00"} for n in (2, 3, 4)])
    yield
    yield from visit(town, "gate", "09:02", "09:32")
    yield from visit(town, "mill", "2026-06-03T09:07:00+02:00", "2026-06-03T09:40:00+02:00")


def late(town):
    """The visitor is too far away to be back in time."""
    add_sights(town)
    yield
    town.tour(until="12:00", before=ORDER)
    yield
    yield from visit(town, "gate", "09:02", "09:32")
    town.report("11:30", "position", 60)


def finished(town):
    add_sights(town)
    yield
    town.tour(until="12:00")
    yield
    pass_time(town, "12:30")


def cancelled(town):
    add_sights(town)
    yield
    town.tour(before=ORDER)
    yield
    yield from visit(town, "gate", "09:02", "09:32")
    town.tour(before=ORDER, time="09:40", cancelled=True)


def french(town):
    yield from reported(town, language="fr")


def lunching(town):
    """A break at a POI is under way."""
    add_sights(town)
    town.poi("inn", 4, name="Inn", score=0)
    yield
    town.tour("11:20", before=ORDER, breaks=[town.rest(45, "12:00", "12:50", name="lunch", at=["inn"])])
    yield
    yield from visit(town, "gate", "11:22", "11:55")
    town.report("12:01", "arrived", "inn")


def lunched(town):
    """A break at a POI is done."""
    yield from lunching(town)
    yield
    town.report("12:48", "left", "inn")


def museum(town):
    """A long visit is under way, with a break inside it."""
    town.poi("museum", 3, name="Museum", visit_minutes=240, score=9, price=11)
    town.poi("oak", 9, name="Oak")
    town.poi("tower", 15, name="Tower")
    yield
    lunch = town.rest(45, "11:30", "12:45", name="lunch")
    town.tour(before=[["museum", "oak"], ["oak", "tower"]], breaks=[lunch])
    yield
    town.report("09:03", "arrived", "museum")


def park(town):
    """A party with repeats, another line, a return window and limits has given up on a queue."""
    town.poi("comet", 3, name="Comet", visit_minutes=5, score=9, opening_hours="10:00-18:00")
    town.poi("flume", 6, name="Flume", visit_minutes=10, score=5, capacity_per_hour=600)
    town.poi("wheel", 7, name="Wheel", visit_minutes=10, score=4)
    town.poi("swings", 8, name="Swings", visit_minutes=10, score=1)
    town.poi("oak", 9, name="Oak", score=3)
    town.queue("08:50", "comet", 30)
    town.send("queue", poi="comet", line="single_rider", wait_minutes=10)
    town.queue("08:50", "flume", 40)
    yield
    window = {"poi": "wheel", "at": town.at("14:00"), "until": town.at("15:00"), "grace_minutes": 15}
    town.tour(
        party=4,
        end="anywhere",
        repeats={"comet": 3},
        must_visit=["comet"],
        lines=["single_rider"],
        hours={"comet": "09:00-18:00"},
        one_of=[["wheel", "swings"]],
        reservations=[window],
        max_walk_km=8,
    )
    yield
    yield from visit(town, "comet", "09:03", "09:19")
    town.report("09:23", "arrived", "flume")
    yield
    town.report("09:29", "position", 3)


def undecided(town):
    """An own plan, with a tap undone, a queue abandoned, a stop headed for and an operator's hold."""
    add_sights(town)
    town.poi("well", 12, name="Well")
    town.queue("08:50", "mill", 30)
    yield
    town.tour(keep_order=["gate", "oak", "tower"], must_visit=["mill", "well"], fill=False)
    yield
    yield from visit(town, "gate", "09:02", "09:32")
    town.report("09:33", "left", "tower")
    yield
    town.report("09:34", "undo", "tower")
    town.report("09:37", "arrived", "mill")
    yield
    town.report("09:45", "abandoned", "mill")
    town.status("09:45", "well", "closed", hold=True)
    town.report("09:46", "heading", "oak")


def erased(town):
    add_sights(town)
    yield
    town.tour()
    yield
    yield from visit(town, "gate", "09:02", "09:32")
    town.send("erase", "09:40", tour="t")


def streets(town):
    """The visitor is on a bus that runs late."""
    town.send("region", "00:01", **REGION, currency="EUR", fare={"free_walk_km": 1, "base": 2})
    town.send("poi", poi="gate", name="Gate", visit_minutes=15, **at(100))
    town.send("poi", poi="tower", name="Tower", price=4, **at(5800))
    town.send("poi", poi="oak", name="Oak", **at(5900))
    yield
    town.tour(until="13:00", start=at(200), before=[["gate", "tower"], ["tower", "oak"]])
    yield
    yield from visit(town, "gate", "09:01", "09:18")
    town.send("trip", "09:20", trip_id="out0925", delay_seconds=120)
    yield
    delays = [{"stop_sequence": 10, "departure_delay": 120}, {"stop_sequence": 30, "arrival_delay": 600}]
    town.send("trip", "09:31", trip_id="out0925", stops=delays)


FIRST = [reported, unreported, resting, reserved, budget, days, late, finished, cancelled]
# By the commit of the release, which has to have the features that its towns use.
TOWNS = {
    "dc1d105": FIRST,
    "5720890": [*FIRST, french, lunching, lunched, museum, park, undecided, erased, streets],
}
