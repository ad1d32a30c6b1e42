"""Goes round the followed tours in Redis, to find a revision that the topic did not bring."""

import asyncio
from collections import defaultdict
from contextlib import suppress

from ...layout import split_key
from ..responses import Refusal
from .backend import Backend
from .subscribers import Followers, revision_of

_AT_ONCE = 50  # tours; asking for each by itself would take most of a gateway's time
_PAUSE, _REST = 0.2, 2  # seconds: between two of those, and between two rounds


async def make_rounds(followers: Followers, backend: Backend) -> None:
    while True:
        await asyncio.sleep(_REST)
        by_region: dict[str, list[tuple[bytes, str]]] = defaultdict(list)
        for key in followers.followed():
            region, tour = split_key(key.decode())
            by_region[region].append((key, tour))
        for region, followed in by_region.items():
            for first in range(0, len(followed), _AT_ONCE):
                keys, tours = zip(*followed[first : first + _AT_ONCE], strict=True)
                with suppress(Refusal):
                    for key, plan in zip(keys, await backend.itineraries(region, tours), strict=False):
                        followers.compare(key, revision_of(plan) or 0)
                await asyncio.sleep(_PAUSE * max(len(keys), 10) / _AT_ONCE)
