"""Splits a packed city into `streets` events, and joins them again."""

import base64
import hashlib
from collections.abc import Sequence
from typing import Any

from ....models.errors import InputError
from ....models.events.limits import STREETS_PART_BYTES
from ....models.events.streets import StreetsEvent


def streets_events(packed: bytes, region: str, time: float) -> list[dict[str, Any]]:
    starts = range(0, len(packed), STREETS_PART_BYTES)
    head = {
        "type": "streets",
        "region": region,
        "time": time,
        "digest": _digest(packed),
        "parts": len(starts),
    }
    return [
        head | {"part": part, "data": base64.b64encode(packed[start : start + STREETS_PART_BYTES]).decode()}
        for part, start in enumerate(starts)
    ]


def joined(parts: Sequence[StreetsEvent]) -> bytes:
    packed = b"".join(part.data for part in parts)
    if _digest(packed) != parts[0].digest:
        raise InputError("the streets cannot be read: their parts do not match their digest")
    return packed


def _digest(packed: bytes) -> str:
    return hashlib.sha256(packed).hexdigest()[:32]
