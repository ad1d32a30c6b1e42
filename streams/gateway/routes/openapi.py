"""Generates the OpenAPI document from the routes and the models."""

import inspect
from collections.abc import Sequence
from http import HTTPStatus
from importlib.metadata import version
from typing import Any

from ....models.events import Event
from ....models.schemas import COMPONENT, Json, components
from ..responses import Problem
from .route import Route

_WHO = {
    "anyone": "Needs no token.",
    "token": "Needs the operator's token or a link.",
    "region": "Needs the operator's token, or a link into this region.",
    "tour": "Needs the operator's token, or this tour's link.",
    "invited": "Needs the operator's token, or this region's invitation.",
    "operator": "Needs the operator's token.",
}
_SECURITY = {
    "bearer": {"type": "http", "scheme": "bearer", "description": "The operator's token, or a link's."},
    "link": {"type": "apiKey", "in": "query", "name": "token", "description": "A link's token only."},
}
_REFUSAL = "A refusal. 429 (too many requests) and 503 (Kafka or Redis is away) come with `Retry-After`."
_WISHES = {
    "start": {"lat": 48.866, "lon": 2.334},
    "from": "2026-06-02T09:00:00+02:00",
    "until": "2026-06-02T18:00:00+02:00",
    "max_walk_km": 8,
}
_SET_BY_GATEWAY = ("type", "region", "tour", "time")


def openapi(routes: Sequence[Route]) -> Json:
    responses = [kind for route in routes for kind in route.responses.values() if not isinstance(kind, list)]
    kinds = list(dict.fromkeys([Event, Problem, *responses]))
    schemas, named = components(kinds)
    schema_of = dict(zip(kinds, schemas, strict=True))
    named |= {"Event": schema_of[Event], "Wishes": _wishes(named["TourEvent"])}
    paths: Json = {}
    for route in routes:
        paths.setdefault(route.path, {})[route.method.lower()] = _operation(route, schema_of)
    about = "Post events, and read or follow itineraries. A gateway on loopback may run without a token."
    return {
        "openapi": "3.1.0",
        "info": {"title": "retour's HTTP API", "version": version("retour"), "description": about},
        "servers": [{"url": "."}],
        "security": [{name: []} for name in _SECURITY],
        "paths": paths,
        "components": {"schemas": named, "securitySchemes": _SECURITY},
    }


def _operation(route: Route, schema_of: dict[Any, Json]) -> Json:
    def response(description: str, kind: Any) -> Json:
        content = {media: {} for media in kind} if isinstance(kind, list) else _json(schema_of[kind])
        return {"description": description, "content": content}

    summary, _, rest = (inspect.getdoc(route.handler) or "").partition("\n\n")
    ids = [
        {"name": name, "in": "path", "required": True, "schema": {"type": "string"}}
        for name in ("region", "tour")
        if f"{{{name}}}" in route.path
    ]
    responses = {str(code): response(HTTPStatus(code).name, kind) for code, kind in route.responses.items()}
    operation: Json = {
        "operationId": route.handler.__name__,
        "summary": summary,
        "description": " ".join([*rest.split(), _WHO[route.scope]]),
        "parameters": ids + route.parameters,
        "responses": responses | {"default": response(_REFUSAL, Problem)},
    }
    if route.scope == "anyone":
        operation["security"] = []
    if route.takes:
        one = {"$ref": COMPONENT.format(name=route.takes)}
        content = _json(one)
        if route.takes == "Event":
            content = _json({"anyOf": [one, {"type": "array", "items": one}]}) | {"application/x-ndjson": {}}
        operation["requestBody"] = {"required": True, "content": content}
    return operation


def _json(schema: Json) -> Json:
    return {"application/json": {"schema": schema}}


def _wishes(tour: Json) -> Json:
    return tour | {
        "title": "Wishes",
        "description": "A `tour` event without the fields that the gateway sets.",
        "properties": {
            name: rule for name, rule in tour["properties"].items() if name not in _SET_BY_GATEWAY
        },
        "examples": [_WISHES],
        "required": [name for name in tour["required"] if name not in _SET_BY_GATEWAY],
    }
