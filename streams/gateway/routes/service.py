"""Serves the gateway's health checks, the schemas, the AsyncAPI document and the page's files."""

import asyncio
from contextlib import suppress
from functools import cache
from pathlib import Path

from aiohttp import web
from xstatic.pkg import leaflet

from ....models.schemas import RECORDS, asyncapi, json_schema
from ..responses import Health, Refusal, json_response
from .route import ApiCall, Route

# Python's table of media types reads the system's, which can be wrong about scripts.
_MEDIA_TYPES = {
    ".html": "text/html; charset=utf-8",
    ".js": "text/javascript; charset=utf-8",
    ".css": "text/css; charset=utf-8",
    ".svg": "image/svg+xml",
}
_ASSETS = (".js", ".css", ".svg")


async def check_health(call: ApiCall) -> web.Response:
    """Whether Kafka and Redis both answer."""
    await call.backend.check_redis()
    await call.backend.check_kafka()
    return json_response(Health())


async def check_readiness(call: ApiCall) -> web.Response:
    """Whether Kafka or Redis answers: reads need only Redis, and posts only Kafka."""
    checks = [asyncio.create_task(check()) for check in (call.backend.check_redis, call.backend.check_kafka)]
    try:
        for check in asyncio.as_completed(checks):
            with suppress(Refusal):
                await check
                return json_response(Health())
    finally:
        for task in checks:
            task.cancel()
        await asyncio.gather(*checks, return_exceptions=True)
    raise Refusal(503, "neither Kafka nor Redis answers")


async def check_life(call: ApiCall) -> web.Response:
    """Whether the process answers, whatever the state of Kafka and Redis."""
    return json_response(Health())


async def get_asyncapi(call: ApiCall) -> web.Response:
    """The AsyncAPI document of the Kafka topics."""
    return json_response(asyncapi(call.backend.topic_prefix))


async def get_schema(call: ApiCall) -> web.Response:
    """The JSON Schema of an event or of a published record."""
    if (name := call.request.match_info["name"]) not in RECORDS:
        raise Refusal(404, f"name: {name[:60]!r} is not one of {', '.join(RECORDS)}")
    return json_response(json_schema(name))


async def serve_file(request: web.Request) -> web.StreamResponse:
    file = page_files()[request.path]
    return web.FileResponse(
        file, headers={"Content-Type": _MEDIA_TYPES[file.suffix], "Cache-Control": "no-cache"}
    )


@cache
def page_files() -> dict[str, Path]:
    """Maps URL paths to static files. A request picks one of these, and never names a file itself."""
    own = Path(__file__).parents[1] / "static"
    return {
        "/": own / "index.html",
        "/console": own / "console.html",
        "/offline.js": own / "offline.js",  # a service worker serves only what lies below it
        **{
            f"/static/{file.relative_to(own).as_posix()}": file
            for file in own.rglob("*")
            if file.suffix in _ASSETS
        },
        **{f"/leaflet/{name}": Path(leaflet.BASE_DIR, name) for name in ("leaflet.js", "leaflet.css")},
    }


_NAME = {"name": "name", "in": "path", "required": True, "schema": {"enum": list(RECORDS)}}
ROUTES = [
    Route("GET", "/health", "anyone", check_health, {200: Health}),
    Route("GET", "/ready", "anyone", check_readiness, {200: Health}),
    Route("GET", "/alive", "anyone", check_life, {200: Health}),
    Route("GET", "/asyncapi.json", "anyone", get_asyncapi, {200: ["application/json"]}),
    Route(
        "GET", "/schemas/{name}.json", "anyone", get_schema, {200: ["application/json"]}, parameters=[_NAME]
    ),
]
