"""The baselines: Faust agents that do nothing, on the worker's settings and transport.

`relay` passes a record from the tours topic through `replans` to `itineraries`. `count` only counts.
Usage: python benchmarks/empty_faust.py relay|count --port PORT
"""

import asyncio
import sys
from typing import Any

from aiohttp import web

from retour.streams import Connection
from retour.streams.topics import INPUTS
from retour.streams.worker.agents import create_app


async def main(kind: str, port: int) -> None:
    connection, seen = Connection.from_environment(), [0]
    app = create_app(Connection.from_environment(prefix="empty"), "empty")

    async def nothing(*_: Any) -> dict[Any, int]:
        return {}

    def agent(source: str, target: str | None) -> None:
        async def run(stream: Any) -> None:
            async for value in stream:
                seen[0] += 1
                if target and kind == "relay":
                    await (await app.producer.send(connection.topic(target), b"k", value, None, None, None))

        app.agent(
            app.topic(connection.topic(source), value_serializer="raw", key_serializer="raw"), name=source
        )(run)

    async def health(_: web.Request) -> web.Response:
        return web.Response(status=200 if app.consumer.flow_active and app.consumer.assignment() else 503)

    async def metrics(_: web.Request) -> web.Response:
        return web.Response(text=f"retour_events_total {seen[0]}\n")

    app.transport.make_durable = app.transport.resume_points = nothing
    for name in INPUTS:
        agent(name, "replans" if name == "tours" else None)
    agent("replans", "itineraries")
    await app.start()
    site = web.Application()
    site.add_routes([web.get("/health", health), web.get("/metrics", metrics)])
    await web._run_app(site, host="127.0.0.1", port=port, print=None)


if __name__ == "__main__":
    asyncio.run(main(sys.argv[1], int(sys.argv[3])))
