"""Matches a feed's rides to POIs by name. An uncertain ride is left unmatched, never guessed."""

import re
from collections.abc import Callable, Mapping, Sequence
from difflib import get_close_matches

from ...files.places import ListedPlace
from ...files.places.normalize import fold
from ...models.errors import InputError
from .side_queues import side_queue

_SPONSOR = re.compile(r"\b(presented|sponsored|hosted) by .*|\bpresente par .*")


def _exact(name: str) -> str:
    return fold(name.replace("&", " and ")).replace(" ", "")


def _bare(name: str) -> str:
    """Without a sponsor or a leading article."""
    return re.sub(r"^(the|le|la|les) | ", "", _SPONSOR.sub("", fold(name.replace("&", " and "))))


def _is_sponsored(name: str) -> bool:
    """Cutting the sponsor off such a name would cut a side queue's words off too."""
    return bool(_SPONSOR.search(fold(name)))


def _title(name: str) -> str:
    """Without a subtitle."""
    return _bare(re.split(r":| [-–—~] | \(", name)[0])


# How a ride's name and a POI's are compared, strictest first. Only one side may lose its subtitle,
# because two rides of one film share a title.
_KEYS: list[tuple[Callable[[str], str], Callable[[str], str]]] = [
    (_exact, _exact),
    (_bare, _bare),
    (_title, _bare),
    (_bare, _title),
]


def read_pairs(choices: Sequence[str]) -> dict[str, str]:
    """Parses the user's RIDE=POI choices."""
    for choice in choices:
        if "=" not in choice[1:]:
            raise InputError(
                f"--map {choice!r} must be RIDE=POI, with the ride's id or name and the POI's id"
            )
    return {ride.strip(): poi.strip() for ride, _, poi in (choice.rpartition("=") for choice in choices)}


def match_rides(
    rides: Mapping[str, str], places: Sequence[ListedPlace], manual_pairs: Mapping[str, str]
) -> tuple[dict[str, str], list[str]]:
    """Returns the POI of each ride id that has one, and warnings. `rides` maps ids to names."""
    matched, warnings = _pair_manually(rides, places, manual_pairs)
    matched = _pair_by_name(rides, places, matched)
    return {ride: poi for ride, poi in matched.items() if poi}, warnings + _unmatched(rides, places, matched)


def match_queues(
    rides: Mapping[str, str], places: Sequence[ListedPlace], manual_pairs: Mapping[str, str]
) -> tuple[dict[str, str], dict[str, tuple[str, str]], list[str]]:
    """Returns the POIs as `match_rides` does, then each side queue's POI and line, then warnings."""
    matched, warnings = _pair_manually(rides, places, manual_pairs)
    sides = {ride: side for ride, name in rides.items() if (side := side_queue(name))}
    # A side queue that is paired by hand is still one, unless the POI's own name has that line in it.
    really_so = {place.poi for place in places if side_queue(place.name or "")}
    lines = {
        r: (poi, sides[r].line) for r, poi in matched.items() if poi and r in sides and poi not in really_so
    }
    matched = _pair_by_name(rides, places, matched | dict.fromkeys(lines, ""))
    siblings = {_bare(rides[ride]): poi for ride, poi in matched.items() if ride not in sides}
    for ride, (name, line) in sides.items():
        poi = siblings.get(_bare(name)) or _pair_by_name({ride: name}, places, {}).get(ride)
        if ride not in matched and poi:
            lines[ride], matched[ride] = (poi, line), ""
    pois = {ride: poi for ride, poi in matched.items() if poi}
    return pois, lines, warnings + _unmatched(rides, places, matched)


def _pair_by_name(
    rides: Mapping[str, str], places: Sequence[ListedPlace], paired: Mapping[str, str]
) -> dict[str, str]:
    matched, sides = dict(paired), {ride for ride, name in rides.items() if side_queue(name)}
    for ride_key, poi_key in _KEYS:
        taken = set(matched.values())
        free = [place for place in places if place.name and place.poi not in taken]
        pois = _grouped({place.poi: poi_key(place.name or "") for place in free})
        worthless = {place.poi for place in free if place.details.get("score") == 0}
        waiting = {
            ride: ride_key(name)
            for ride, name in rides.items()
            if ride not in matched
            and (ride not in sides or (ride_key is poi_key and not _is_sponsored(name)))
        }
        for key, claimants in _grouped(waiting).items():
            candidates = [poi for poi in pois.get(key, []) if poi not in worthless] or pois.get(key, [])
            if key and len(claimants) == len(candidates) == 1:
                matched[claimants[0]] = candidates[0]
    return matched


def _unmatched(
    rides: Mapping[str, str], places: Sequence[ListedPlace], matched: Mapping[str, str]
) -> list[str]:
    taken, warnings = set(matched.values()), []
    names = {fold(place.name): place for place in places if place.name and place.poi not in taken}
    for ride, name in rides.items():
        if ride in matched:
            continue
        if side_queue(name):  # the nearest name is its ride's, whose wait is another
            hint = f"it is a side queue, which --map {ride}= silences"
        elif near := [names[key] for key in get_close_matches(fold(name), names, 1, 0.7)]:
            hint = f"if it is {near[0].name!r}, add --map {ride}={near[0].poi}"
        else:
            hint = f"see --map {ride}=POI"
        warnings.append(f"unmatched ride {ride}, {name}: {hint}")
    return warnings


def _pair_manually(
    rides: Mapping[str, str], places: Sequence[ListedPlace], manual_pairs: Mapping[str, str]
) -> tuple[dict[str, str], list[str]]:
    """Applies the user's pairs. An empty POI means that the ride is to be ignored."""
    known = {place.poi for place in places}
    matched, warnings = {}, []
    for given, poi in manual_pairs.items():
        meant = (
            [given]
            if given in rides
            else [ride for ride, name in rides.items() if _exact(name) == _exact(given)]
        )
        if not meant:
            warnings.append(f"--map {given}={poi}: the park lists no such ride")
        elif poi and poi not in known:
            warnings.append(f"--map {given}={poi}: the region has no such POI yet")
        matched |= dict.fromkeys(meant, poi)
    return matched, warnings


def _grouped(keys: Mapping[str, str]) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for name, key in keys.items():
        groups.setdefault(key, []).append(name)
    return groups
