"""Extracts a place's position from a link to a map."""

import re
from urllib.parse import unquote

Pair = tuple[str, str]
"""Latitude and longitude."""

_LONGEST_LINK = 8000
_NUMBER = r"(-?\d{1,3}(?:\.\d+)?)"
_PAIR = rf"{_NUMBER},[ +]?{_NUMBER}"
# The best first. Of several matches the last counts, as Google keeps the place that was viewed before.
_MARKS = [
    rf"!3d{_NUMBER}!4d{_NUMBER}",
    rf"[?&](?:q|query|coordinate)=(?:loc:[ +]?)?{_PAIR}",
    rf"(?:[?&]ll=|/search/|/place/|geo:){_PAIR}",
    rf"mlat={_NUMBER}&mlon={_NUMBER}",
]
_DIRECTIONS = re.compile(r"/dir/|/directions|[?&](?:daddr|destination)=")
_VIEW = re.compile(rf"/@{_PAIR}(?:,(?P<zoom>\d\d?)(?:\.\d+)?z|,(?P<height>\d{{1,9}})m)?")
_WIDEST_ZOOM, _GREATEST_HEIGHT = 15, 3000  # both show a few streets; the height is in metres


def read_link(link: str) -> Pair:
    """Returns the position in a link. Raises ValueError, which says what the link lacks."""
    link = unquote(link[:_LONGEST_LINK])
    if _DIRECTIONS.search(link):
        if found := _destination(link):
            return found
        raise ValueError("its link is to directions, and lacks the destination's position; link to the place")
    if found := _marked(link):
        return found
    if (view := _VIEW.search(link)) is None:
        raise ValueError("its link holds no position; add latitude and longitude columns")
    is_wide = int(view["zoom"] or _WIDEST_ZOOM) < _WIDEST_ZOOM or int(view["height"] or 0) > _GREATEST_HEIGHT
    if is_wide or "/search/" in link:
        raise ValueError("its link holds only the middle of a map, not a place; link to the place")
    return view[1], view[2]


def is_view(link: str) -> bool:
    """Whether a link's position is only the middle of a close view."""
    link = unquote(link[:_LONGEST_LINK])
    return bool(_VIEW.search(link)) and not _DIRECTIONS.search(link) and not _marked(link)


def _marked(link: str) -> Pair | None:
    return next((found[-1] for pattern in _MARKS if (found := re.findall(pattern, link))), None)


def _destination(link: str) -> Pair | None:
    if given := re.search(r"[?&](?:daddr|destination|route|to)=([^&#]*)", link):
        stops = re.split(r";|[ +]to:", given[1])
    else:
        path = re.split(r"/@|/data=|/am=|[?#]", link.partition("/dir")[2])[0]
        if path.endswith("/") and "/@" in link:
            return None  # the destination was left empty
        stops = [stop for stop in path.split("/") if stop.strip("'")]
    positions = [re.fullmatch(rf"'?{_PAIR}'?", stop.strip()) for stop in stops]
    if positions and (last := positions[-1]):
        return last[1], last[2]
    # Each named stop has a pair in the data, longitude first. With one missing, the last may be the start's.
    pairs = re.findall(rf"!2m2!1d{_NUMBER}!2d{_NUMBER}", link)
    is_whole = stops and len(pairs) >= positions.count(None)
    return (pairs[-1][1], pairs[-1][0]) if is_whole else None
