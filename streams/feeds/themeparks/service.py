"""Fetches a park's data from ThemeParks.wiki, and caches each answer for as long as it stays valid."""

import re
import time
from collections.abc import Callable
from difflib import get_close_matches
from typing import Any

from yarl import URL

from ....files.places.normalize import fold, tidy
from ....models.times import HOUR, MINUTE
from ..batch import FeedError, objects
from ..fetching import NotFound, Unavailable

DEFAULT_URL = "https://api.themeparks.wiki/v1"
# For each route: the list in its answer, and the seconds for which the provider's own client keeps it.
_ROUTES = {"children": ("children", HOUR), "schedule": ("schedule", 5 * MINUTE), "live": ("liveData", 0)}

Answer = dict[str, Any]


class Service:
    def __init__(
        self, get: Callable[[URL], Any], base: URL, entity: str, clock: Callable[[], float] = time.monotonic
    ) -> None:
        """`entity` is a park's or a resort's id, slug or name."""
        self._get, self._clock, self._entity = get, clock, entity.strip()
        self._base = base.with_path(base.path.rstrip("/").removesuffix("/v1") + "/v1")
        self._query = base.query
        self._held: dict[str, tuple[float, Answer]] = {}

    def answers(self, warn: Callable[[str], None]) -> tuple[Answer, Answer, Answer]:
        """Returns the children, schedule and live data. If one of the first two fails, its last is used."""
        if not self._held:
            self._find_entity()
        for route, (_, lifetime) in _ROUTES.items():
            if route in self._held and self._clock() - self._held[route][0] < lifetime:
                continue
            try:
                self._fetch(route)
            except FeedError as failure:
                asks_for_pause = isinstance(failure, Unavailable) and failure.retry_after
                if route not in self._held or not lifetime or asks_for_pause:
                    raise
                warn(f"{failure}; the last known {route} will do")
        return self._held["children"][1], self._held["schedule"][1], self._held["live"][1]

    def _fetch(self, route: str) -> None:
        answer, key = self._get(self._url("entity", self._entity, route)), _ROUTES[route][0]
        may_lack_it = (
            route == "schedule" and isinstance(answer, dict) and "id" in answer
        )  # as a resort's does
        if not (may_lack_it or (isinstance(answer, dict) and isinstance(answer.get(key), list))):
            raise FeedError(f"the answer has no `{key}`; is --url a ThemeParks.wiki server?")
        self._held[route] = self._clock(), answer

    def _find_entity(self) -> None:
        if re.fullmatch(r"[\w-]+", self._entity):
            try:
                return self._fetch("children")
            except NotFound:
                pass
        try:
            self._entity = _named(self._get(self._url("destinations")), self._entity)
        except NotFound as failure:
            raise FeedError(f"there is no park {self._entity!r}: {failure}") from None

    def _url(self, *parts: str) -> URL:
        return self._base.joinpath(*parts).with_query(self._query)


def _named(answer: Any, name: str) -> str:
    """The id of the park of that name, or else of the resort."""
    resorts = objects(answer.get("destinations")) if isinstance(answer, dict) else []
    parks = [park for resort in resorts for park in objects(resort.get("parks"))]
    titles = [{tidy(each.get("id")): tidy(each.get("name")) for each in kind} for kind in (parks, resorts)]
    for fits in (str.__eq__, str.__contains__):
        for kind in titles:
            found = {key: title for key, title in kind.items() if fits(fold(title), fold(name))}
            if len(found) == 1 and re.fullmatch(r"[\w-]+", key := next(iter(found))):
                return key
            if found:
                listed = ", ".join(f"{key} ({title})" for key, title in list(found.items())[:20])
                raise FeedError(f"{name!r} matches {len(found)} parks; give one of these ids: {listed}")
    near = get_close_matches(name, titles[0].values(), 1)
    raise FeedError(f"there is no park {name!r}" + (f"; did you mean {near[0]!r}?" if near else ""))
