"""Serves one language's message catalog, in the form that the page reads."""

from aiohttp import web

from ....models.language.catalogs import catalog_files, fallback_tags
from ....models.language.voice import template, voice_for
from ..responses import Words, json_response
from .route import ApiCall, Route

_MOST_TAGS = 10

# The page translates any tag of a place that a catalog has. These are the commonest.
PLACE_TAGS = (
    template("art"),
    template("attraction"),
    template("church"),
    template("family"),
    template("garden"),
    template("history"),
    template("hotel"),
    template("landmark"),
    template("museum"),
    template("park"),
    template("restaurant"),
    template("show"),
    template("view"),
    template("viewpoint"),
    template("walk"),
)


async def get_words(call: ApiCall) -> web.Response:
    """The translations of the first known language among those asked for, else of English."""
    wanted = call.request.query.get("language", "")[:400].split(",")[:_MOST_TAGS]
    voice = voice_for(next((tag for tag in wanted if fallback_tags(tag)), None))
    # Every plural rule repeats itself each hundred, from 100 on.
    plurals = [voice.translations.plural(number) for number in range(200)]
    response = json_response(Words(voice.tag, sorted(catalog_files()), voice.translations.forms, plurals))
    response.enable_compression()
    return response


_LANGUAGE = {"name": "language", "in": "query", "schema": {"type": "string"}}
_ABOUT = {"description": "BCP 47 tags, with commas."}
ROUTES = [Route("GET", "/words.json", "anyone", get_words, {200: Words}, parameters=[_LANGUAGE | _ABOUT])]
