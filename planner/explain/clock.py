"""Times as the visitor reads them."""

from functools import lru_cache
from zoneinfo import ZoneInfo

from ...models.language.voice import Voice
from ...models.times import local_datetime

# A region's plans share the seconds of one day, so most are made once.
moment = lru_cache(maxsize=1 << 16)(local_datetime)


def clock(voice: Voice, time: int, zone: ZoneInfo, instead_of: int | None = None) -> str:
    """Such as 14:05; with its weekday, if it replaces a time on another day."""
    local = moment(time, zone)
    if instead_of is None or local.day == moment(instead_of, zone).day:
        return voice.clock(local)
    return voice.say("{time} on {weekday}", time=voice.clock(local), weekday=voice.weekday(local))
