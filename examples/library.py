"""Plans a morning and re-plans it, with no servers. The visit times and scores are invented."""

from retour.planner import Replanner

replanner = Replanner()


def send(kind: str, time: str, **fields: object) -> None:
    replanner.apply({"type": kind, "region": "lisbon", "time": f"2026-06-02T{time}:00+01:00", **fields})


def show_changed_plans() -> None:
    for itinerary in replanner.replan():
        print(
            f"Revision {itinerary.revision}:", ", ".join(f"{s.start:%H:%M} {s.name}" for s in itinerary.stops)
        )
        for change in itinerary.changes:
            print(" ", change.message)


send("region", "08:00", timezone="Europe/Lisbon")
send("poi", "08:00", poi="castle", name="The castle", lat=38.7139, lon=-9.1335, visit_minutes=90, score=9)
send("poi", "08:00", poi="se", name="The cathedral", lat=38.7098, lon=-9.1326, visit_minutes=40, score=6)
send("poi", "08:00", poi="carmo", name="Carmo Convent", lat=38.7121, lon=-9.1403, visit_minutes=60, score=5)
morning = {"from": "2026-06-02T09:00", "until": "2026-06-02T12:00"}
send("tour", "08:30", tour="visitor", start={"lat": 38.7077, "lon": -9.1365}, **morning)
show_changed_plans()

send("availability", "08:45", poi="castle", status="closed")
show_changed_plans()
