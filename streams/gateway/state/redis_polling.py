"""Polls Redis for the subscribed tours, to catch a revision that the topic did not deliver."""

import asyncio
from collections import defaultdict
from contextlib import suppress

from ...layout import split_key
from ..responses import Refusal
from .backend import Backend
from .subscribers import Subscribers, revision_of

_BATCH = 50  # tours; asking for each by itself would take most of a gateway's time
_BATCH_GAP, _ROUND_GAP = 0.2, 2  # seconds: between two batches, and between two rounds


async def poll_redis(subscribers: Subscribers, backend: Backend) -> None:
    while True:
        await asyncio.sleep(_ROUND_GAP)
        by_region: dict[str, list[tuple[bytes, str]]] = defaultdict(list)
        for key in subscribers.subscribed():
            region, tour = split_key(key.decode())
            by_region[region].append((key, tour))
        for region, subscribed in by_region.items():
            for first in range(0, len(subscribed), _BATCH):
                keys, tours = zip(*subscribed[first : first + _BATCH], strict=True)
                with suppress(Refusal):
                    for key, plan in zip(keys, await backend.itineraries(region, tours), strict=False):
                        subscribers.compare(key, revision_of(plan) or 0)
                await asyncio.sleep(_BATCH_GAP * max(len(keys), 10) / _BATCH)
