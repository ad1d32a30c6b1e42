"""Keeps the regions and tours that a worker holds in step with Redis."""

from collections import OrderedDict, defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from itertools import islice

from ....planner.tour_planner import TourPlanner
from ...layout import split_key
from ...mirror import RegionMirror, refresh_all
from .. import metrics
from ..parts import Parts
from ..store.plan_store import Loaded, Shard
from ..store.tour_updates import TourNews
from .backlog import Backlog
from .endings import Endings
from .region_tours import RegionTours
from .scheduler import Scheduler
from .tour import Tour

_POLLED_AT_ONCE, _NEW_REGIONS_AT_ONCE = 200, 25
_READ_AT_ONCE = 200  # tours

Changed = Mapping[Shard, Mapping[str, float | None]]  # keys, with when Kafka got the change if there was one


class Regions:
    def __init__(
        self, parts: Parts, planner: TourPlanner, endings: Endings, on_outcome: Callable[[], None]
    ) -> None:
        self._parts, self._planner, self._endings = parts, planner, endings
        self._wake = on_outcome
        self.by_region: dict[str, RegionTours] = {}  # the one that was polled longest ago comes first
        self.scheduler = Scheduler(Backlog(), self.by_region, on_outcome)
        self._unread: OrderedDict[str, tuple[Shard, float | None]] = OrderedDict()

    def due_for_a_poll(self) -> list[str]:
        """With very many regions, each is polled less often."""
        due = list(islice(self.by_region, _POLLED_AT_ONCE))
        self.by_region |= {region: self.by_region.pop(region) for region in due}
        return due

    @property
    def unread(self) -> int:
        return len(self._unread)

    def measure(self) -> None:
        self.scheduler.measure()
        metrics.WAITING.labels("unread").set(self.unread)

    async def take_changes(self, changed: Changed, regions: Iterable[str]) -> None:
        """Tours that it does not hold are read a few at a time, so that a flood of them delays no other."""
        now: dict[Shard, dict[str, float | None]] = defaultdict(dict)
        for shard, keys in changed.items():
            for key, since in keys.items():
                if self._held(key):
                    now[shard][key] = since
                else:
                    self._unread.setdefault(key, (shard, since))
        new_regions, read = set[str](), 0
        while self._unread and read < _READ_AT_ONCE and len(new_regions) < _NEW_REGIONS_AT_ONCE:
            key, (shard, since) = self._unread.popitem(last=False)
            now[shard][key], read = since, read + 1
            if (region := split_key(key)[0]) not in self.by_region:
                new_regions.add(region)
        await self.catch_up(now, regions)

    async def catch_up(self, changed: Changed, regions: Iterable[str]) -> None:
        """Reads the tours first and their regions next, so that no region is older than a tour's event."""
        news = await self._read_news(changed)
        loaded: list[tuple[Shard, Loaded]] = []
        for shard, keys in changed.items():
            if unknown := [key for key in keys if key not in news]:
                tours = await self._endings.bury_erased(shard, await shard.load(unknown))
                loaded += [(shard, tour) for tour in tours]
        names = {split_key(key)[0] for key in (*news, *(tour.key for _, tour in loaded))}
        names |= self.by_region.keys() & regions
        mirrors = {
            name: region_tours.mirror if (region_tours := self.by_region.get(name)) else RegionMirror(name)
            for name in names
        }
        await refresh_all(list(mirrors.values()), self._parts.database, self._parts.clock)

        for name, mirror in mirrors.items():
            if name not in self.by_region:
                self.by_region[name] = RegionTours(
                    mirror, self._planner, self._parts.clock, self.scheduler.backlog, self._wake
                )
            elif self.by_region[name].notice_changes():
                self.scheduler.changed_regions[name] = None
        for shard, tour in loaded:
            self.by_region[split_key(tour.key)[0]].admit(shard, tour, changed[shard][tour.key])
        ended: dict[Shard, dict[str, float | None]] = defaultdict(dict)  # while their news was being read
        for key, (tour, own) in news.items():
            if tour.is_void:
                ended[tour.shard][key] = changed[tour.shard][key]
            else:
                self.by_region[tour.region].update(tour, own, changed[tour.shard][key])
        if ended:
            await self.catch_up(ended, ())

    def hand_over(self, shards: Collection[Shard]) -> None:
        for region_tours in self.by_region.values():
            region_tours.hand_over(shards)
        self._unread = OrderedDict(entry for entry in self._unread.items() if entry[1][0] not in shards)

    def forget_all(self) -> None:
        for region_tours in self.by_region.values():
            region_tours.hand_over({tour.shard for tour in region_tours.tours.values()})
        self.by_region.clear()
        self._unread.clear()

    async def expire(self) -> None:
        expired: dict[Shard, list[str]] = defaultdict(list)
        for name, region_tours in list(self.by_region.items()):
            for shard, key in region_tours.tidy():
                expired[shard].append(key)
            if not (region_tours.tours or region_tours.ended):
                del self.by_region[name]
        for shard, keys in expired.items():
            await self._endings.expire(shard, [key for key in keys if key not in self._unread])

    async def _read_news(self, changed: Changed) -> dict[str, tuple[Tour, TourNews]]:
        """Of the tours that it holds, unless their stored plans are not the held ones."""
        asked: list[tuple[Shard, Sequence[Tour]]] = []
        reads = self._parts.database.redis.pipeline(transaction=False)
        for shard, keys in changed.items():
            if tours := list(filter(None, map(self._held, keys))):
                shard.ask_for_news(reads, [tour.key for tour in tours])
                asked.append((shard, tours))
        return {
            tour.key: (tour, news)
            for (shard, tours), reply in zip(asked, await reads.execute() if asked else (), strict=True)
            for tour, news in zip(tours, shard.read_news([it.key for it in tours], reply), strict=True)
            if not news.is_erased and news.revision <= tour.memory.revision
        }

    def _held(self, key: str) -> Tour | None:
        region_tours = self.by_region.get(split_key(key)[0])
        return region_tours.tours.get(key) if region_tours else None
