"""How a tour gets about: by the region's tables alone, or on real streets, whose modules load only then."""

from ..compile.tour_problem import lay_out
from ..settings import PlannerSettings
from ..tour.plan import Plan
from ..tour.progress import Standing
from .travel import PlainWays


def ways_for(standing: Standing, last: Plan | None, pois: list[int], settings: PlannerSettings) -> PlainWays:
    streets = standing.agenda.catalog.streets
    if not (estimates := streets.estimates if streets else None):
        return PlainWays(lay_out(standing, pois, settings))
    from ..streets.planning.boarding import with_boarded
    from ..streets.planning.street_travel import RealWays, journeys_for

    journeys = journeys_for(standing, estimates)
    if last and estimates.streets.timetable:
        standing = with_boarded(standing, last, journeys)
    return RealWays(lay_out(standing, pois, settings), last, estimates, journeys)
