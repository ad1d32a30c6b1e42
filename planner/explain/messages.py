"""The voice in which a visitor is spoken to, and what is said in more than one place."""

from ...models.language.voice import Voice, template, voice_for
from ..tour.progress import Standing

_WEATHER = {"rain": template("rain"), "wind": template("wind"), "heat": template("heat")}


def voice_of(standing: Standing) -> Voice:
    return voice_for(standing.agenda.wishes.language or standing.instance.region.language)


def weather_name(voice: Voice, cause: str | None) -> str:
    return voice.say(_WEATHER[cause]) if cause else voice.say("bad weather")


def break_name(voice: Voice, name: str) -> str:
    """A name that the visitor gave stays as it is."""
    return voice.say("break") if name == "break" else name
