"""Plans one tour at a time. It remembers nothing: what the visitor was last told is all that it needs."""

from typing import NamedTuple

from ..models.arrays import Ints
from ..models.itinerary import Itinerary
from ..models.language.catalogs import check_catalogs
from ..models.region.forecast.crowd import NOBODY, Crowd
from ..models.region.snapshot import RegionSnapshot
from ..models.region.state import RegionState, TourState
from .compile import worth
from .compile.routes import route_of
from .compile.shortlist import shortlist
from .compile.tour_problem import Layout
from .explain.exclusion_reasons import reasons_for
from .explain.omissions import WhyNot, left_out, unmet_wishes, why_never
from .explain.revision import is_reworded, tell
from .live import odds as risk
from .live import screen
from .live.deciding import Earlier, decide
from .live.effort import Effort
from .live.ending import closed_plan, is_over
from .live.plan_rows import Track, followed, track_of
from .live.stability import differs, has_moved_on, next_review
from .live.timetable import whole_plan
from .live.travelling import ways_for
from .methods.loading import check_live_method, compile_method
from .rollouts import simulation as rollouts
from .rollouts import wait_value as patience
from .search import engine
from .settings import PlannerSettings
from .streets.routing.loading import load_streets
from .tour.plan import Plan, is_later
from .tour.progress import Standing, standing_of
from .tour.record import AT_RISK, Told, recall


class Outcome(NamedTuple):
    told: Told | None  # for the next call of `revise`
    itinerary: Itinerary | None = None  # None if the last one stands, or the tour cannot be planned yet
    track: Track | None = None  # for the screen; None for a plan that any change may concern


class TourPlanner:
    def __init__(self, settings: PlannerSettings | None = None) -> None:
        self.settings = settings or PlannerSettings()
        check_live_method(self.settings.method)
        check_catalogs()

    def warm_up(self) -> None:
        """Compiles the kernels, or loads them from the cache, so that the first plan is quick."""
        engine.warm_up()
        compile_method(self.settings.method)
        worth.warm_up()
        risk.warm_up()
        screen.warm_up()
        patience.warm_up()
        rollouts.warm_up()

    def snapshot(self, region: RegionState, now: float, crowd: Crowd = NOBODY) -> RegionSnapshot | None:
        """None until the region has had its `region` event."""
        return region.snapshot(now, self.settings.forecast, crowd, load_streets)

    def revise(
        self, instance: RegionSnapshot, tour: TourState, told: Told | None, effort: Effort = Effort.IMPROVE
    ) -> Outcome:
        settings, last = self.settings, told.plan if told else None

        # tours: where the visitor stands, and what is left as a problem.
        if (standing := standing_of(instance, tour, last)) is None:
            return Outcome(told)
        if is_over(standing, last):
            return _close(standing, told)
        is_cold = last is None or is_later(standing.agenda.wishes.time, last.wishes_time)
        pois = shortlist(standing, last, today_only=not (effort.share or is_cold))
        ways = ways_for(standing, last, pois, settings)
        kept, is_whole = route_of(last, standing, ways.layout.nodes) if last else (None, False)
        layout = ways.concede(kept)

        # search and policy: the route to take, and whether it is news.
        status = "late" if layout.late_days else "active"
        is_due = not (last and is_whole and status == last.status) or has_moved_on(standing, last)
        earlier = Earlier(
            last, kept, told.outdone if told else (), is_cold, is_due, bool(told and told.unmet)
        )
        route, odds, is_new = decide(layout, earlier, ways.checked, effort, settings)
        is_new |= odds.on_time < AT_RISK and told is not None and not told.is_end_at_risk
        is_new |= told is not None and is_reworded(standing, told, is_cold)
        ahead = ways.ahead(route := ways.settle(route))
        plan = whole_plan(standing, ahead, status)
        if told and not (is_due or is_new or differs(layout, ahead, told.plan, settings)):
            if unmet_wishes(standing, plan, reasons_for(layout, route)) == told.unmet:
                return Outcome(told, None, _track(layout, route, told))

        # telling: the itinerary.
        why_not = self._reasons(layout, route, plan, is_hurried=not effort.share)
        told, itinerary = tell(standing, layout.nodes, plan, odds.on_time, why_not, told)
        return Outcome(told, itinerary, _track(layout, route, told))

    def replan(
        self,
        instance: RegionSnapshot,
        tour: TourState,
        previous: Itinerary | None,
        effort: Effort = Effort.IMPROVE,
    ) -> Itinerary | None:
        """`revise`, for a caller that keeps nothing but the last itinerary."""
        return self.revise(instance, tour, previous and recall(previous), effort).itinerary

    def first_itinerary(self, region: RegionState, tour: TourState, now: float) -> Itinerary | None:
        """Plans a tour that has had no itinerary. None if its region, start or end is unknown."""
        instance = self.snapshot(region, now)
        return None if instance is None else self.revise(instance, tour, None).itinerary

    def follow(self, instance: RegionSnapshot, tour: TourState, told: Told, track: Track) -> Track | None:
        """A plan's track after a `position` report, for the screen. None if the planner has to look."""
        standing = standing_of(instance, tour, told.plan)
        return standing and followed(track, standing, told.plan)

    def next_review(self, previous: Itinerary | None, now: float) -> float:
        return next_review(previous and recall(previous).plan, now, self.settings)

    def _reasons(self, layout: Layout, route: Ints, plan: Plan, is_hurried: bool) -> WhyNot:
        """For every POI that has to be explained, which a shortlist may have passed over."""
        standing, nodes, agenda = layout.standing, layout.nodes, layout.standing.agenda
        why_not, index = reasons_for(layout, route, is_hurried), agenda.catalog.index
        if len(agenda.wanted) <= len(nodes.node_of) - len(agenda.demanded):
            return why_not
        unseen = set(left_out(standing, plan)) - nodes.node_of.keys() - agenda.demands.keys()
        if not (passed_over := {poi for poi in unseen if index[poi] not in standing.barred}):
            return why_not
        # They are tried in a layout of their own, with no more than the route.
        held = {nodes.pois[node - 1] for node in route.tolist() if 0 < node < nodes.first_break}
        wider = ways_for(standing, plan, sorted(held.union(index[poi] for poi in passed_over)), self.settings)
        same = route_of(plan, standing, wider.layout.nodes)[0]
        why_not_seen = reasons_for(wider.concede(same), same, is_hurried)
        return lambda poi, ticket=None: (why_not_seen if poi in passed_over else why_not)(poi, ticket)


def _close(standing: Standing, told: Told | None) -> Outcome:
    if (plan := closed_plan(standing, told.plan if told else None)) is None:
        return Outcome(told)
    on_time = float(plan.finish <= plan.days[-1].until)
    return Outcome(*tell(standing, None, plan, on_time, why_never(standing, told), told))


def _track(layout: Layout, route: Ints, told: Told) -> Track | None:
    """A plan that is late, or fails a wish, may be mended by a change anywhere. A track knows no streets."""
    is_open = layout.late_days or told.unmet or layout.standing.agenda.catalog.streets
    return None if is_open else track_of(layout, route, told.plan)
