"""An itinerary written out by hand, for the code that shows and exports one. Its values are invented."""

from datetime import datetime

from msgspec.structs import replace

from retour.models.itinerary import Break, Change, Day, Itinerary, Point, Stop, Unplanned

HOSTILE = '[bold]<img src=x onerror="alert(1)">&;,\\ \x1b[2J\r\nEND:VEVENT'


def at(clock):
    return datetime.fromisoformat(f"2026-06-02T{clock}:00+02:00")


def stop(poi, name, lat, lon, state, arrive, start, leave):
    times = {"arrive": at(arrive), "start": at(start), "leave": at(leave)}
    wait = (at(start) - at(arrive)).seconds / 60
    numbers = {"travel_minutes": 15, "wait_minutes": wait, "probability": 0.97, "score": 8}
    return Stop(poi=poi, name=name, lat=lat, lon=lon, state=state, **times, **numbers)


def sample_plan(second_name="Musée d'Orsay", **changed):
    hotel = Point(48.8566, 2.3522)
    day = Day(
        begin=at("09:00"), until=at("15:00"), finish=at("14:10"), start=hotel, end=hotel, travel_minutes=20
    )
    plan = Itinerary(
        region="paris",
        tour="t1",
        revision=3,
        time=at("11:05"),
        status="active",
        stops=(
            stop("chapelle", "Sainte-Chapelle", 48.8554, 2.345, "done", "09:15", "09:30", "11:05"),
            stop("orsay", second_name, 48.86, 2.3266, "planned", "11:20", "11:35", "13:05"),
        ),
        breaks=(Break(name="lunch", start=at("13:05"), leave=at("13:50")),),
        days=(day,),
        finish=at("14:10"),
        expected_score=15.76,
        changes=(
            Change(kind="retimed", poi="orsay", reason="knock_on", message="Orsay is now at 11:35."),
            Change(kind="removed", poi="louvre", reason="closed", message="The Louvre has closed."),
        ),
        unplanned=(Unplanned(poi="louvre", reason="closed", message="Closed for the rest of the day."),),
    )
    return replace(plan, **changed)
