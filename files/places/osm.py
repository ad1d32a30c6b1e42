"""Suggests a score, a visit's length and tags for an OpenStreetMap element, which has none of them."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ...models.events.limits import MAX_TAGS, MAX_TEXT_LENGTH
from .duplicates import NameIndex
from .normalize import tidy
from .place_list import ListedPlace, Remark


class SightDefaults(NamedTuple):
    score: float
    minutes: float
    outdoor: bool


_NOT_A_SIGHT = SightDefaults(0, 5, False)
_LODGING = "hotel hostel motel guest_house apartment chalet camp_site caravan_site alpine_hut wilderness_hut"
# The first that matches decides, so the specific kinds come before `attraction`. A score grows with
# the time a visit takes, or else a day would be all statues.
_KINDS = [
    ("tourism", f"{_LODGING} information", _NOT_A_SIGHT),
    ("tourism", "theme_park", SightDefaults(8, 180, True)),
    ("tourism", "zoo", SightDefaults(5, 90, True)),
    ("tourism", "aquarium", SightDefaults(4, 75, False)),
    ("tourism", "museum", SightDefaults(3, 60, False)),
    ("tourism", "gallery", SightDefaults(0.5, 20, False)),
    ("tourism", "viewpoint", SightDefaults(1, 15, True)),
    ("tourism", "artwork", SightDefaults(0.15, 5, True)),
    ("tourism", "picnic_site", SightDefaults(0.2, 20, True)),
    ("attraction", "animal", SightDefaults(0.15, 5, True)),
    ("historic", "castle palace fort manor monastery", SightDefaults(3, 60, False)),
    ("historic", "ruins archaeological_site", SightDefaults(1.5, 30, True)),
    ("leisure", "park garden nature_reserve", SightDefaults(1.5, 30, True)),
    ("tourism", "attraction", SightDefaults(1, 20, True)),
    ("amenity", "place_of_worship arts_centre planetarium marketplace", SightDefaults(0.7, 20, False)),
    ("historic", "memorial", SightDefaults(0.15, 5, True)),
    ("amenity", "fountain", SightDefaults(0.15, 5, True)),
    ("historic", "monument city_gate tower building church ship yes", SightDefaults(0.5, 10, True)),
    ("amenity", "restaurant cafe bar pub fast_food ice_cream", SightDefaults(0.3, 45, False)),
]
_OTHER = SightDefaults(0.3, 15, False)
_TAG_KEYS = ("tourism", "historic", "leisure", "amenity", "attraction", "museum", "artwork_type", "man_made")
_MOST_LANGUAGES = 12
_WORLD_FAMOUS = 18  # what names in that many languages add to a score
_SAME_SIGHT_KM = 0.15


def has_osm_ids(headers: Sequence[str]) -> bool:
    """A person's own table may well have a column called amenity, but it has none of these."""
    return bool({"@id", "osm_id", "osmid", "tourism"} & set(headers))


def is_osm(values: dict[str, Any]) -> bool:
    return "@id" in values or "osm_id" in values or _kind(values) is not None


def osm_name(values: dict[str, Any]) -> str:
    keys = ["name", "name:en", "int_name", "official_name"]
    keys += [key for key in values if _is_translation(key)]
    return next((name for key in keys if (name := tidy(values.get(key)))), "")


def osm_id(values: dict[str, Any]) -> str:
    """Such as `way-42`. Nodes, ways and relations are numbered apart, so the number alone may repeat."""
    number = next((text for key in ("@id", "osm_id", "osmid", "id") if (text := tidy(values.get(key)))), "")
    kinds = (tidy(values.get(key)) for key in ("@type", "osm_type", "element_type", "type"))
    kind = next((kind for kind in kinds if kind in ("node", "way", "relation")), "")
    return re.sub(r"[/ ]", "-", f"{kind} {number}" if kind and number.isdecimal() else number)


def osm_details(values: dict[str, Any]) -> dict[str, Any]:
    tags = {key: text for key, value in values.items() if value is not None and (text := tidy(value))}
    tags |= {key: tags[key].lower() for key in _TAG_KEYS if key in tags}
    kind = _kind(tags) or _OTHER
    score, minutes = _score_and_minutes(kind, tags)
    shut = tags.get("access") in ("no", "private") or "yes" in (tags.get("disused"), tags.get("abandoned"))
    shut = shut or bool(
        re.fullmatch(r'"(temporarily |permanently )?closed[^"]*"', tags.get("opening_hours", ""), re.I)
    )
    indoors = tags.get("building", "no") != "no" or "yes" in (tags.get("indoor"), tags.get("covered"))
    details: dict[str, Any] = {
        "score": 0 if shut else score,
        "visit_minutes": minutes,
        "outdoor": kind.outdoor and not indoors,
    }
    words = [
        word for key in _TAG_KEYS for word in tags.get(key, "").split(";") if word not in ("", "yes", "no")
    ]
    if words := words + ["historic"] * (tags.get("historic", "no") != "no"):
        details["tags"] = list(dict.fromkeys(word.strip()[:MAX_TEXT_LENGTH] for word in words))[:MAX_TAGS]
    if charge := re.fullmatch(
        r"[$€£]?(\d{1,7}(?:\.\d\d?)?)(?: ?[A-Z]{3})?(?:/person)?", tags.get("charge", "")
    ):
        details["price"] = float(charge[1])
    return details


def _score_and_minutes(kind: SightDefaults, tags: dict[str, str]) -> tuple[float, float]:
    """Score and minutes. An article shows that a place is of note; names in many languages, its fame."""
    note = 2 if "wikipedia" in tags else 1.5 if "wikidata" in tags else 1
    if note == 1 or not kind.score:
        return kind.score, kind.minutes
    fame = min(sum(map(_is_translation, tags)) / _MOST_LANGUAGES, 1)
    # A translation or two makes little of a plaque, but a world-famous statue rivals a great museum.
    score = kind.score * note + _WORLD_FAMOUS * fame * min(max(kind.score, fame), 1)
    return round(score, 2), 5 * round(kind.minutes * (1 + fame) / 5)


def discount_duplicates(places: Sequence[ListedPlace]) -> Iterator[Remark]:
    """Zeroes the score of all but the best copy of a sight, often mapped as a point and an outline."""
    kept = NameIndex(_SAME_SIGHT_KM)
    for place in sorted(places, key=lambda p: (-p.details["score"], "opening_hours" not in p.details)):
        if place.details["score"] <= 0:
            continue
        if kept.near(place):
            place.details["score"], place.is_duplicate = 0, True
            yield Remark(place.label, "it doubles a place of the same name close by, so its score is 0")
        else:
            kept.add(place)


def _kind(tags: dict[str, Any]) -> SightDefaults | None:
    return next((kind for key, names, kind in _KINDS if tags.get(key) in names.split()), None)


def _is_translation(key: str) -> bool:
    return re.fullmatch(r"name:[a-z]{2,3}", key) is not None
