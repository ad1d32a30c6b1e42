"""Reads latitudes and longitudes, however they are spelt."""

import re
from typing import Any

from .links import read_link
from .normalize import fold
from .outlines import point_on_wkt
from .values import plain

SWAPPED = "are latitude and longitude swapped?"
NO_GEOCODING = "retour looks up no addresses, so add each place's latitude and longitude"

_ADDRESS = re.compile(r"\b(ad+res+e?|direccion|indirizzo|endereco|morada|адреса?|住所|地址|주소)\b")
_LONGEST = 200  # of a pair of coordinates
_NUMBER = r"\d+(?:\.\d+)?"
_DEGREES = re.compile(
    rf"(?P<before>[NSEW+-])? ?(?P<degrees>{_NUMBER}) ?°? ?"
    rf"(?:(?<=[° ])(?P<minutes>{_NUMBER}) ?'? ?(?:(?<=[' ])(?P<seconds>{_NUMBER}) ?(?:\"|'')? ?)?)?"
    r"(?P<after>[NSEW-])?"
)
_PRIMES = str.maketrans({"′": "'", "’": "'", "‘": "'", "″": '"', "”": '"', "“": '"', "º": "°", "˚": "°"})
_SEPARATORS = [r" ?[;|/] ?", r", ", r" ", r",", r"(?<=[NS]),? ?(?=\d)", r",? (?=[EW] ?\d)"]


def degrees(value: Any, axis: str) -> float:
    """Parses a number, or degrees, minutes and seconds, to decimal degrees. `axis` names it in errors."""
    text = plain(value.translate(_PRIMES) if isinstance(value, str) else value).upper().replace(",", ".")
    if len(text) > _LONGEST:
        raise ValueError(f"{axis} {text[:60]!r} is not a number")
    if re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)(E[+-]?\d+)?", text):
        return float(text)
    if not text:
        raise ValueError(f"it has no {axis}")
    found = _DEGREES.fullmatch(re.sub(r"^\((.*)\)$", r"-\1", text))
    if found is None or max(float(found["minutes"] or 0), float(found["seconds"] or 0)) > 60:
        raise ValueError(f"{axis} {str(value).strip()[:60]!r} is not a number")
    signs = {found["before"], found["after"]}
    if signs & set("EW" if axis == "latitude" else "NS"):
        raise ValueError(f"{axis} {str(value).strip()!r} is on the other axis; {SWAPPED}")
    size = float(found["degrees"]) + float(found["minutes"] or 0) / 60 + float(found["seconds"] or 0) / 3600
    return round(-size if signs & set("SW-") else size, 12 if found["minutes"] is None else 7)


def split_position(value: Any, longitude_first: bool) -> tuple[Any, Any]:
    """Splits one cell into latitude and longitude: a pair, a point in WKT, or a link to a map."""
    text = plain(", ".join(map(str, value)) if isinstance(value, list) else value)
    if not text:
        return None, None
    if point := re.fullmatch(
        r"(?:SRID=4326;)?POINT ?Z? ?\( ?(\S+) ([^ )]+)[^)]*\)", text[:_LONGEST], re.IGNORECASE
    ):
        return point[2], point[1]
    if re.match(r"(SRID=4326;)?(MULTI|POLYGON|GEOMETRYCOLLECTION)", text, re.IGNORECASE):
        return point_on_wkt(text.rpartition(";")[2])
    if re.match(r"http|geo:|(www|maps)\.\w", text):
        return read_link(text)
    for separator in _SEPARATORS if len(text) < _LONGEST else ():
        parts = re.split(separator, text.strip("()[] "))
        if len(parts) == 2 and all(re.search(r"\d", part) for part in parts):
            if separator == "," and "." not in text and "°" not in text:
                break  # one number with a decimal comma
            return (parts[1], parts[0]) if longitude_first else (parts[0], parts[1])
    raise ValueError(f"{text[:60]!r} is not a latitude and a longitude")


def position_in_link(link: str) -> tuple[str, str] | None:
    try:
        return read_link(link)
    except ValueError:
        return None


def is_address(header: str) -> bool:
    return bool(_ADDRESS.search(fold(header[:_LONGEST])))
