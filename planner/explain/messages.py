"""Says things to one visitor: in their language, and with times on their region's clock."""

from functools import lru_cache
from zoneinfo import ZoneInfo

from ...models.language.voice import Voice, template, voice_for
from ...models.times import local_datetime
from ..tour.progress import TourProgress

_WEATHER = {"rain": template("rain"), "wind": template("wind"), "heat": template("heat")}


class Messages:
    def __init__(self, progress: TourProgress) -> None:
        self.voice = voice_for(progress.wishes.event.language or progress.snapshot.region.language)
        self.zone, self.say, self.number = progress.snapshot.zone, self.voice.say, self.voice.number

    def clock(self, time: float, instead_of: int | None = None) -> str:
        """Such as 14:05; with its weekday, if it replaces a time on another day."""
        text, day = _clock(self.voice, int(time) // 60, self.zone)
        if instead_of is None or day == _clock(self.voice, instead_of // 60, self.zone)[1]:
            return text
        weekday = self.voice.weekday(local_datetime(int(time), self.zone))
        return self.say("{time} on {weekday}", time=text, weekday=weekday)

    def stamp(self, time: float) -> str:
        return local_datetime(int(time), self.zone).isoformat()

    def weather_name(self, cause: str | None) -> str:
        return self.say(_WEATHER[cause]) if cause else self.say("bad weather")

    def break_name(self, name: str) -> str:
        """A name that the visitor gave stays as it is."""
        return self.say("break") if name == "break" else name


@lru_cache(maxsize=4096)  # a region's plans share the minutes of one day
def _clock(voice: Voice, minute: int, zone: ZoneInfo) -> tuple[str, int]:
    local = local_datetime(minute * 60, zone)
    return voice.clock(local), local.day
