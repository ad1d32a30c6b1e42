"""Warns of wishes that are valid but look like mistakes: a far start or end, an unknown interest or POI."""

from collections.abc import Iterator
from difflib import get_close_matches
from itertools import islice

import numpy as np

from ..events.fields import Place
from ..events.visitor import TourEvent
from ..itinerary import PlanWarning
from ..language.voice import Voice
from .catalog import Catalog
from .travel import Spot, distance_km

_FAR_KM = 100
_MOST_OF_A_KIND = 5
_MOST_COMPARED = 500  # names, when looking for the one that was meant


def wish_warnings(wishes: TourEvent, catalog: Catalog, voice: Voice) -> tuple[PlanWarning, ...]:
    if not catalog.pois:
        return ()
    kinds = _far_ends, _unknown_interests, _unknown_pois
    return tuple(
        warning for find in kinds for warning in islice(find(wishes, catalog, voice), _MOST_OF_A_KIND)
    )


def _far_ends(wishes: TourEvent, catalog: Catalog, voice: Voice) -> Iterator[PlanWarning]:
    starts = {wishes.start, *(day.start for day in wishes.days)}
    ends = {wishes.end, *(day.end for day in wishes.days)} - starts
    if (km := max(_km_to_nearest_poi(place, catalog) for place in starts)) > _FAR_KM:
        message = voice.say("The start is {km} km from the nearest place. Is it right?", km=voice.number(km))
        yield PlanWarning(code="far_start", message=message)
    if (km := max((_km_to_nearest_poi(place, catalog) for place in ends), default=0)) > _FAR_KM:
        message = voice.say("The end is {km} km from the nearest place. Is it right?", km=voice.number(km))
        yield PlanWarning(code="far_end", message=message)


def _km_to_nearest_poi(place: object, catalog: Catalog) -> float:
    """The distance to the nearest POI. Below the limit, it may be that to another POI."""
    if not isinstance(place, Place) or place.lat is None or place.lon is None or place.poi in catalog.index:
        return 0
    here = Spot(place.lat, place.lon)
    if (km := distance_km(here, catalog.spots[0])) <= _FAR_KM:
        return km
    lat, lon = np.radians([spot[:2] for spot in catalog.spots]).T
    own_lat, own_lon = np.radians(here[:2])
    nearness = np.sin(lat) * np.sin(own_lat) + np.cos(lat) * np.cos(own_lat) * np.cos(lon - own_lon)
    return distance_km(here, catalog.spots[int(nearness.argmax())])


def _unknown_interests(wishes: TourEvent, catalog: Catalog, voice: Voice) -> Iterator[PlanWarning]:
    tags = {tag.casefold().strip() for tag in catalog.tagged} if wishes.interests else set()
    for tag in wishes.interests:
        if (plain := tag.casefold().strip()) not in tags:
            message = voice.say("No place has the interest “{interest}”.", interest=tag[:60])
            if len(tags) <= _MOST_COMPARED and (near := get_close_matches(plain[:60], tags, 1, 0.75)):
                message = voice.say(
                    "No place has the interest “{interest}”. Did you mean “{other}”?",
                    interest=tag[:60],
                    other=near[0],
                )
            yield PlanWarning(code="unknown_interest", message=message)


def _unknown_pois(wishes: TourEvent, catalog: Catalog, voice: Voice) -> Iterator[PlanWarning]:
    for poi in dict.fromkeys(poi for poi in wishes.named_pois() if poi not in catalog.index):
        yield PlanWarning(
            code="unknown_poi", message=voice.say("{place} is not a known place.", place=poi[:200]), poi=poi
        )
