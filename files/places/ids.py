"""Gives each place an id that is unique, and stays the same when the list is sorted or imported again."""

import hashlib
from collections import Counter
from collections.abc import Iterator, Sequence

from .normalize import fold
from .place_list import ListedPlace, Remark

_LONGEST = 60


def assign_ids(places: Sequence[ListedPlace]) -> Iterator[Remark]:
    """Completes `poi`, which holds the file's own id or nothing, and yields warnings."""
    own = Counter(place.poi for place in places if place.poi)
    wanted = [place.poi or _slug(place.name or "") for place in places]
    claims = Counter(wanted)
    taken = {poi for poi, count in own.items() if count == 1}
    for place, poi in zip(places, wanted, strict=True):
        if own[place.poi] == 1:
            continue
        if not poi or claims[poi] > 1:
            poi = f"{poi or 'place'}-{position_digest(place)}"
        unique, copy = poi, 1
        while unique in taken:
            copy = claims[poi] = max(claims[poi], copy) + 1
            unique = f"{poi}-{copy}"
        if place.poi:
            yield Remark(place.label, f"the id {place.poi!r} is used more than once, so this is {unique!r}")
        place.poi = unique
        taken.add(unique)


def _slug(name: str) -> str:
    return fold(name).replace(" ", "-")[:_LONGEST].rstrip("-")


def position_digest(place: ListedPlace) -> str:
    return hashlib.sha256(f"{place.lat:.6f},{place.lon:.6f}".encode()).hexdigest()[:6]
