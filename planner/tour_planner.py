"""Re-plans tours against a snapshot of their region. Its callers hold each tour's memory."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from ..models.arrays import Ints
from ..models.events import parse_event
from ..models.itinerary import Itinerary
from ..models.language.catalogs import check_catalogs
from ..models.region.forecast.crowd import NOBODY, Crowd
from ..models.region.snapshot import RegionSnapshot
from ..models.region.state import RegionState, TourState
from .compile.compiled_tour import CompiledTour, compile_tour
from .compile.routes import kept_route
from .compile.shortlist import has_room_for_all, shortlist
from .compile.tour_problem import TourProblem
from .compile.travel import Travel
from .explain.reasons import Reasons, RouteReasons
from .explain.revision import is_reworded, next_revision
from .live.batch import BUILD, COMPARE, ODDS, Steps, kernel_settings, run_tasks, run_together
from .live.choice import ReplanContext, choose_route
from .live.effort import Effort
from .live.ending import final_plan, is_over
from .live.plan_rows import PlanRows, followed, plan_rows, published_rows
from .live.screen import screen
from .live.stability import Verdict, differs, next_review
from .live.stops import plan_of
from .methods.loading import check_live_method, compile_method
from .rollouts import simulation, wait_value
from .search import engine
from .settings import PlannerSettings
from .streets.routing.loading import load_streets
from .tour.plan import Plan, is_later
from .tour.progress import TourProgress, progress_of
from .tour.record import AT_RISK, TourRecord, pack_record, unpack_record
from .tour.wishes import ResolvedWishes, resolve


class TourMemory(Struct, frozen=True, gc=False):
    """What a caller holds of a tour between re-plans. Workers store the first two with each revision."""

    revision: int = 0  # the latest that has been given out, perhaps to an erased tour of the same id
    packed: bytes | None = None  # the record of the latest plan
    compiled: CompiledTour | None = None
    rows: PlanRows | None = None  # for the screen
    searched_at: int = -1  # the version of the region for which the plan has had its whole search

    @property
    def record(self) -> TourRecord | None:
        return None if self.packed is None else unpack_record(self.packed)

    @property
    def size(self) -> int:
        """About how many options it has."""
        return len(self.compiled.table.rows) if self.compiled else 1


class Job(NamedTuple):
    snapshot: RegionSnapshot
    tour: TourState
    memory: TourMemory = TourMemory()


class ReplanResult(NamedTuple):
    memory: TourMemory
    review: float  # when the clock alone may change the plan
    itinerary: Itinerary | None = None  # None if the last one stands, or the tour cannot be planned yet
    plan: Plan | None = None  # this and the next are given with an itinerary
    last: Plan | None = None


class TourPlanner:
    def __init__(self, settings: PlannerSettings | None = None) -> None:
        self.settings = settings or PlannerSettings()
        self._kernel_settings = kernel_settings(self.settings)
        check_live_method(self.settings.method)
        check_catalogs()

    def warm_up(self) -> None:
        """Compiles the kernels, or loads them from the cache, so that the first plan is quick."""
        engine.warm_up()
        compile_method(self.settings.method)
        wait_value.warm_up()
        simulation.warm_up()
        region, tour, head = RegionState("r"), TourState("t"), {"region": "r", "time": 1e9}
        region.apply(parse_event({"type": "region", "timezone": "UTC", **head}))  # pyright: ignore
        day = {"tour": "t", "start": {"lat": 0, "lon": 0}, "from": 1e9, "until": 1e9 + 60}
        tour.apply(parse_event({"type": "tour", **day, **head}))  # pyright: ignore
        if snapshot := self.snapshot(region, 1e9):
            (result,) = run_together([self._replan(Job(snapshot, tour), Effort.REPAIR)])
            self.screen(snapshot, [_raised(result).memory])

    def snapshot(self, region: RegionState, now: float, crowd: Crowd = NOBODY) -> RegionSnapshot | None:
        """None until the region has had its `region` event."""
        return region.snapshot(now, self.settings.forecast, crowd, load_streets)

    def replan_all(self, jobs: Sequence[Job], effort: Effort = Effort.FULL) -> list[ReplanResult | Exception]:
        """Re-plans the tours side by side. One that fails gives its exception."""
        return run_together([self._replan(job, effort) for job in jobs])

    def replan(self, job: Job, effort: Effort = Effort.FULL) -> ReplanResult:
        return _raised(self.replan_all([job], effort)[0])

    def first_itinerary(self, region: RegionState, tour: TourState, now: float) -> Itinerary | None:
        """Plans a tour that has had no itinerary. None if its region, start or end is unknown."""
        snapshot = self.snapshot(region, now)
        return snapshot and self.replan(Job(snapshot, tour), Effort(self.settings.effort)).itinerary

    def screen(self, snapshot: RegionSnapshot, memories: Sequence[TourMemory]) -> list[int]:
        """A `Verdict` on each tour's plan. Only one that does not hold has to be re-planned."""
        return screen(snapshot, [memory.rows for memory in memories], self._kernel_settings)

    def follow(self, job: Job) -> TourMemory:
        """The memory after a `position` report, for the screen. It has no rows if the planner has to look."""
        snapshot, tour, memory = job
        rows, record = memory.rows, memory.record
        if not (
            rows and record and rows.wishes.event is tour.wishes and rows.wishes.catalog is snapshot.catalog
        ):
            return replace(memory, rows=None)
        return replace(memory, rows=followed(rows, progress_of(snapshot, rows.wishes, tour, record.plan)))

    def _replan(self, job: Job, effort: Effort) -> Steps[ReplanResult]:
        (snapshot, _, memory), settings = job, self.settings
        last = memory.record
        last_plan, now = last.plan if last else None, snapshot.now

        # tour/: how far the visitor has got.
        if (wishes := _wishes_of(job)) is None:
            return ReplanResult(memory, next_review(last_plan, now, settings))
        progress = progress_of(snapshot, wishes, job.tour, last_plan)
        if is_over(progress):
            return self._close(progress, memory, last)

        # compile/: what is left, as a problem.
        progress, make_travel = _travel_for(progress)
        tour = TourProblem(_compiled(progress, memory.compiled, effort), progress, self._kernel_settings)
        try:
            return (yield from self._revise(tour, make_travel, memory, last, effort))
        finally:
            tour.close()

    def _revise(
        self,
        tour: TourProblem,
        make_travel: Callable[[TourProblem], Travel],
        memory: TourMemory,
        last: TourRecord | None,
        effort: Effort,
    ) -> Steps[ReplanResult]:
        progress, wishes, snapshot, settings = (
            tour.progress,
            tour.progress.wishes,
            tour.progress.snapshot,
            self.settings,
        )
        last_plan, now = progress.last, snapshot.now
        yield tour, BUILD
        travel = make_travel(tour)
        kept, is_whole = kept_route(tour) if last_plan else (None, False)
        travel.give_up_late_days(kept)
        travel.find_reach()

        # live/: the route to take.
        searched_at = memory.searched_at if memory.compiled and memory.compiled.wishes is wishes else -1
        is_cold = last_plan is None or (
            searched_at < 0 and is_later(wishes.event.time, last_plan.wishes_time)
        )
        status = "late" if tour.late_days else "active"
        must_publish = not (last_plan and is_whole and status == last_plan.status) or progress.has_moved_on(
            last_plan
        )
        has_news = not (searched_at == snapshot.version and is_whole and progress.is_as_planned())
        context = ReplanContext(kept, last, is_cold, must_publish, has_news)
        yield from choose_route(tour, travel, context, effort, settings)
        plan, on_time = plan_of(tour, travel.ways(tour.chosen)), tour.workspace.on_time
        words = RouteReasons(tour, partial(_odds_of, tour) if effort.share or len(tour.chosen) == 2 else None)
        is_whole_search = effort.share >= settings.effort and not effort.is_called_off()
        searched_at = snapshot.version if is_whole_search or not has_news else -1

        # Is it news?
        if (
            last
            and last_plan
            and not (must_publish or differs(progress, plan, last_plan) or on_time < AT_RISK <= last.on_time)
        ):
            tour.set_published(published_rows(tour, last_plan))
            yield tour, COMPARE
            if tour.workspace.verdict == Verdict.HOLDS and not is_reworded(plan, words, last, tour):
                rows, packed = plan_rows(tour, last_plan, bool(last.unmet)), memory.packed
                if (
                    plan.wishes_time != last_plan.wishes_time
                ):  # or later changes would be put down to these wishes
                    packed = pack_record(replace(last, plan=replace(last_plan, wishes_time=plan.wishes_time)))
                memory = TourMemory(memory.revision, packed, tour.compiled, rows, searched_at)
                return ReplanResult(memory, next_review(last_plan, now, settings))

        # explain/: the itinerary.
        record, itinerary = next_revision(plan, on_time, words, last, memory.revision + 1, tour)
        rows = plan_rows(tour, plan, bool(record.unmet))
        memory = TourMemory(record.revision, pack_record(record), tour.compiled, rows, searched_at)
        return ReplanResult(memory, next_review(plan, now, settings), itinerary, plan, last_plan)

    def _close(self, progress: TourProgress, memory: TourMemory, last: TourRecord | None) -> ReplanResult:
        never = next_review(None, progress.snapshot.now, self.settings)
        if (plan := final_plan(progress)) is None:
            return ReplanResult(TourMemory(memory.revision, memory.packed), never)
        on_time, words = float(plan.finish <= plan.days[-1].until), Reasons(progress, last)
        record, itinerary = next_revision(plan, on_time, words, last, memory.revision + 1, None)
        return ReplanResult(
            TourMemory(record.revision, pack_record(record)), never, itinerary, plan, progress.last
        )


def _raised(result: ReplanResult | Exception) -> ReplanResult:
    if isinstance(result, Exception):
        raise result
    return result


def _wishes_of(job: Job) -> ResolvedWishes | None:
    """None until the tour has wishes, and the POIs at which it starts and ends exist."""
    event, catalog, compiled = job.tour.wishes, job.snapshot.catalog, job.memory.compiled
    if compiled and compiled.wishes.event is event and compiled.wishes.catalog is catalog:
        return compiled.wishes
    return event and resolve(event, catalog)


def _compiled(progress: TourProgress, held: CompiledTour | None, effort: Effort) -> CompiledTour:
    """The one that is held, unless the wishes or the catalog have changed, or other POIs have to be in it."""
    if held is None or held.wishes is not progress.wishes:
        return compile_tour(progress.wishes, shortlist(progress))
    is_enough = (
        held.poi_count >= len(progress.wishes.wanted) if has_room_for_all(progress) else not effort.share
    )
    if is_enough and (progress.heading is None or progress.heading in held.pois):
        return held
    return held if (pois := shortlist(progress)) == held.pois else compile_tour(progress.wishes, pois)


def _travel_for(progress: TourProgress) -> tuple[TourProgress, Callable[[TourProblem], Travel]]:
    """The modules for real streets are loaded only once a region has some."""
    streets = progress.wishes.catalog.streets
    if streets is None or not (estimates := streets.estimates):
        return progress, Travel
    from .streets.planning.street_travel import street_travel

    return street_travel(progress, estimates)


def _odds_of(tour: TourProblem, route: Ints) -> float:
    chosen, tour.chosen = tour.chosen.copy(), route
    run_tasks([(tour, ODDS)])
    tour.chosen = chosen
    return tour.workspace.on_time
