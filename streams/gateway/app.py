"""Builds the aiohttp app: it puts access checks before the routes, and turns failures into JSON errors."""

import asyncio
import logging
import re
from collections.abc import AsyncIterator

from aiohttp import web
from aiohttp.typedefs import Handler

from .access.auth import Authenticator, Grant
from .access.origins import check_host, check_origin, cors_headers, is_preflight, security_headers
from .access.rate_limit import RateLimiter
from .preview.previewer import Previewer
from .responses import Problem, Refusal, json_response
from .routes import console, events, links, previews, regions, service, streaming, translations
from .routes.openapi import openapi
from .routes.route import ApiCall, Route
from .settings import MAX_BODY_BYTES, GatewaySettings
from .state.backend import Backend
from .state.event_warnings import EventWarner
from .state.plan_counts import PlanCounter
from .state.redis_polling import poll_redis
from .state.region_cache import RegionCache
from .state.subscribers import Subscribers

log = logging.getLogger(__name__)


async def get_openapi(call: ApiCall) -> web.Response:
    """This document."""
    return json_response(openapi(ROUTES))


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
    auth, rate_limiter = (
        Authenticator(settings.token, backend.revocations.ids),
        RateLimiter(settings.rate_limit),
    )
    region_cache, subscribers = RegionCache(backend, settings.forecast), Subscribers()
    previewer = Previewer(backend.connection, settings.planner)
    parts = (
        backend,
        region_cache,
        subscribers,
        EventWarner(backend, region_cache),
        PlanCounter(backend),
        previewer,
        rate_limiter,
    )
    headers = {**security_headers(settings), "Cache-Control": "no-store"}

    def guarded(route: Route) -> Handler:
        async def handle(request: web.Request) -> web.StreamResponse:
            grant = Grant() if route.scope == "anyone" else auth.identify(request)
            rate_limiter.admit(request, grant, route.weight)
            grant.require(route.scope, request.match_info.get("region"), request.match_info.get("tour"))
            return await route.handler(ApiCall(request, grant, settings, auth, *parts))

        return handle

    @web.middleware
    async def check_caller(request: web.Request, handler: Handler) -> web.StreamResponse:
        check_host(request, settings)
        check_origin(request, settings)
        return web.Response(status=204) if is_preflight(request) else await handler(request)

    async def add_headers(request: web.Request, response: web.StreamResponse) -> None:
        for name, value in (headers | cors_headers(request, settings)).items():
            response.headers.setdefault(name, value)

    async def connections(_: web.Application) -> AsyncIterator[None]:
        async with backend.connected(subscribers):
            polling = asyncio.create_task(poll_redis(subscribers, backend))
            yield
            polling.cancel()
            await previewer.close()

    async def end_streams(_: web.Application) -> None:
        subscribers.close_all()

    app = web.Application(middlewares=[_explain_failures, check_caller], client_max_size=MAX_BODY_BYTES)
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
        response = json_response(Problem(str(refusal)), refusal.status)
        if refusal.status in (429, 503):
            response.headers["Retry-After"] = str(refusal.retry_after or 2)
    except web.HTTPError as fault:
        response = json_response(
            Problem(f"{fault.reason.lower()}; /openapi.json lists the routes"), fault.status
        )
        if "Allow" in fault.headers:
            response.headers["Allow"] = fault.headers["Allow"]
    except ConnectionError:
        raise  # the caller has gone
    except Exception:
        log.exception("%s %r failed", request.method, request.path)
        response = json_response(Problem("the gateway failed; its log has the cause"), 500)
    if response.status == 401:
        response.headers["WWW-Authenticate"] = "Bearer"
    return response
