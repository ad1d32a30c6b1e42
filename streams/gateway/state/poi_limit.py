"""Enforces a region's limit of POIs at the gateway, so that a sender is told at once.

A worker would reject the POI too, but only later.
"""

from collections.abc import Awaitable, Callable, Iterable, Sequence

from cachetools import TTLCache

from ....models.events.limits import MAX_POIS_PER_REGION

_MOST_REMEMBERED, _REMEMBERED_SECONDS = 10 * MAX_POIS_PER_REGION, 600

# Gives a region's number of stored POIs, and which of some are not among them.
Lacking = Callable[[str, Iterable[str]], Awaitable[tuple[int, set[str]]]]


class PoiLimit:
    """Counts a region's stored POIs, and those that this gateway has sent but no worker has stored yet."""

    def __init__(self, lacking: Lacking) -> None:
        self._lacking = lacking
        self._in_flight: TTLCache[tuple[str, str], None] = TTLCache(_MOST_REMEMBERED, _REMEMBERED_SECONDS)

    async def over_limit(self, region: str, pois: Sequence[str]) -> set[str]:
        """Returns the POIs that do not fit. Earlier ones in the list have priority."""
        asked = {*pois, *self._sent(region)}
        count, lacking = await self._lacking(region, asked)
        for poi in asked - lacking:
            self._in_flight.pop((region, poi), None)
        sent, refused = self._sent(region), set[str]()
        for poi in pois:
            if poi in lacking and poi not in sent:
                if count + len(sent) >= MAX_POIS_PER_REGION:
                    refused.add(poi)
                else:
                    sent.add(poi)
                    self._in_flight[region, poi] = None
        return refused

    def _sent(self, region: str) -> set[str]:
        return {poi for other, poi in self._in_flight if other == region}
