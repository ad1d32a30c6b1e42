"""Puts the routes behind their guards, and turns every failure into one line of JSON."""

import asyncio
import logging
import re
from collections.abc import AsyncIterator

from aiohttp import web
from aiohttp.typedefs import Handler

from .access.auth import Grant, Keys
from .access.origins import check_host, check_origin, is_preflight, safety_headers, sharing_headers
from .access.rate_limit import Throttle
from .preview.previewer import Previewer
from .responses import Problem, Refusal, answer
from .routes import console, events, links, previews, regions, service, streaming, translations
from .routes.openapi import openapi
from .routes.route import Call, Route
from .settings import MAX_BODY_BYTES, GatewaySettings
from .state.backend import Backend
from .state.event_warnings import Hunches
from .state.plan_counts import Census
from .state.redis_polling import make_rounds
from .state.region_cache import Outlooks
from .state.subscribers import Followers

log = logging.getLogger(__name__)


async def get_openapi(call: Call) -> web.Response:
    """This document."""
    return answer(openapi(ROUTES))


ROUTES = [
    *events.ROUTES,
    *regions.ROUTES,
    *streaming.ROUTES,
    *previews.ROUTES,
    *links.ROUTES,
    *console.ROUTES,
    *translations.ROUTES,
    *service.ROUTES,
    Route("GET", "/openapi.json", "anyone", get_openapi, {200: ["application/json"]}),
]


def create_app(settings: GatewaySettings, backend: Backend) -> web.Application:
    keys, throttle = Keys(settings.token, backend.revocations.ids), Throttle(settings.rate_limit)
    outlooks, followers = Outlooks(backend, settings.forecast), Followers()
    previewer = Previewer(backend.connection, settings.planner)
    parts = backend, outlooks, followers, Hunches(backend, outlooks), Census(backend), previewer, throttle
    headers = {**safety_headers(settings), "Cache-Control": "no-store"}

    def guarded(route: Route) -> Handler:
        async def handle(request: web.Request) -> web.StreamResponse:
            grant = Grant() if route.scope == "anyone" else keys.identify(request)
            throttle.admit(request, grant, route.weight)
            grant.require(route.scope, request.match_info.get("region"), request.match_info.get("tour"))
            return await route.handler(Call(request, grant, settings, keys, *parts))

        return handle

    @web.middleware
    async def screen(request: web.Request, handler: Handler) -> web.StreamResponse:
        check_host(request, settings)
        check_origin(request, settings)
        return web.Response(status=204) if is_preflight(request) else await handler(request)

    async def add_headers(request: web.Request, response: web.StreamResponse) -> None:
        for name, value in (headers | sharing_headers(request, settings)).items():
            response.headers.setdefault(name, value)

    async def connections(_: web.Application) -> AsyncIterator[None]:
        async with backend.connected(followers):
            rounds = asyncio.create_task(make_rounds(followers, backend))
            yield
            rounds.cancel()
            await previewer.close()

    async def end_streams(_: web.Application) -> None:
        followers.dismiss_all()

    app = web.Application(middlewares=[_explain_failures, screen], client_max_size=MAX_BODY_BYTES)
    for route in ROUTES:
        # aiohttp's own pattern would not match an id that holds a brace.
        app.router.add_route(
            route.method, re.sub(r"{(region|tour|poi|link)}", r"{\1:[^/]+}", route.path), guarded(route)
        )
    for path in service.page_files():
        app.router.add_get(path, service.serve_file)
    app.on_response_prepare.append(add_headers)
    app.cleanup_ctx.append(connections)
    app.on_shutdown.append(end_streams)
    return app


@web.middleware
async def _explain_failures(request: web.Request, handler: Handler) -> web.StreamResponse:
    try:
        return await handler(request)
    except Refusal as refusal:
        response = answer(Problem(str(refusal)), refusal.status)
        if refusal.status in (429, 503):
            response.headers["Retry-After"] = str(refusal.retry_after or 2)
    except web.HTTPError as fault:
        response = answer(Problem(f"{fault.reason.lower()}; /openapi.json lists the routes"), fault.status)
        if "Allow" in fault.headers:
            response.headers["Allow"] = fault.headers["Allow"]
    except ConnectionError:
        raise  # the caller has gone
    except Exception:
        log.exception("%s %r failed", request.method, request.path)
        response = answer(Problem("the gateway failed; its log has the cause"), 500)
    if response.status == 401:
        response.headers["WWW-Authenticate"] = "Bearer"
    return response
