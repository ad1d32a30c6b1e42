"""Puts the routes behind their guards, and turns every failure into one line of JSON."""

import logging
import re
from collections.abc import AsyncIterator

from aiohttp import web
from aiohttp.typedefs import Handler

from . import posting, reading, service, streaming
from .access import Grant, Keys
from .answers import Problem, Refusal, answer
from .backend import Backend
from .followers import Followers
from .openapi import openapi
from .origins import check_host, check_origin, safety_headers
from .outlooks import Outlooks
from .routing import Call, Route
from .settings import MAX_BODY_BYTES, GatewaySettings

log = logging.getLogger(__name__)


async def get_openapi(call: Call) -> web.Response:
    """This document."""
    return answer(openapi(ROUTES))


ROUTES = [
    *posting.ROUTES,
    *reading.ROUTES,
    *streaming.ROUTES,
    *service.ROUTES,
    Route("GET", "/openapi.json", "anyone", get_openapi, {200: ["application/json"]}),
]


def create_app(settings: GatewaySettings, backend: Backend) -> web.Application:
    keys, outlooks, followers = Keys(settings.token), Outlooks(backend, settings.forecast), Followers()
    headers = {**safety_headers(settings), "Cache-Control": "no-store"}

    def guarded(route: Route) -> Handler:
        async def handle(request: web.Request) -> web.StreamResponse:
            grant = Grant() if route.scope == "anyone" else keys.identify(request)
            grant.require(route.scope, request.match_info.get("region"), request.match_info.get("tour"))
            return await route.handler(Call(request, grant, settings, keys, backend, outlooks, followers))

        return handle

    @web.middleware
    async def screen(request: web.Request, handler: Handler) -> web.StreamResponse:
        check_host(request, settings)
        check_origin(request, settings)
        return await handler(request)

    async def add_headers(_: web.Request, response: web.StreamResponse) -> None:
        for name, value in headers.items():
            response.headers.setdefault(name, value)

    async def connections(_: web.Application) -> AsyncIterator[None]:
        async with backend.connected(followers):
            yield

    async def end_streams(_: web.Application) -> None:
        followers.dismiss_all()

    app = web.Application(middlewares=[_explain_failures, screen], client_max_size=MAX_BODY_BYTES)
    for route in ROUTES:
        # aiohttp's own pattern would not match an id that holds a brace.
        app.router.add_route(
            route.method, re.sub(r"{(region|tour)}", r"{\1:[^/]+}", route.path), guarded(route)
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
    except web.HTTPError as fault:
        response = answer(Problem(f"{fault.reason.lower()}; /openapi.json lists the routes"), fault.status)
        if "Allow" in fault.headers:
            response.headers["Allow"] = fault.headers["Allow"]
    except ConnectionError:
        raise  # the caller has gone
    except Exception:
        log.exception("%s %r failed", request.method, request.path)
        response = answer(Problem("the gateway failed; its log has the cause"), 500)
    response.headers.update(
        {401: {"WWW-Authenticate": "Bearer"}, 503: {"Retry-After": "2"}}.get(response.status, {})
    )
    return response
