"""`retour gateway`: the HTTP API and the live page."""

import os
from typing import Annotated

import typer

from ..connection_options import Kafka, Prefix, Redis, connect
from ..flags import LogLevel, flag


def register(app: typer.Typer) -> None:
    app.command(epilog="Example: retour gateway --kafka localhost:9092 --redis redis://localhost:6379/0")(
        gateway
    )


def gateway(
    kafka: Kafka = None,
    redis: Redis = None,
    prefix: Prefix = None,
    host: Annotated[
        str, flag("host", "Any but loopback needs RETOUR_TOKEN.", "HOST", "gateway-host")
    ] = "127.0.0.1",
    port: Annotated[int, flag("port", "0 takes a free one.", "PORT", "gateway-port")] = 8080,
    public_url: Annotated[str | None, flag("public-url", "The address that links carry.", "URL")] = None,
    tiles: Annotated[
        str, flag("tiles", "The street map: ask, osm, off, or a URL template.", "WHICH")
    ] = "ask",
    tiles_credit: Annotated[
        str | None, flag("tiles-credit", "The attribution of your tiles.", "TEXT")
    ] = None,
    origins: Annotated[
        str, flag("origins", "Other web origins whose pages may call, with commas.", "URLS")
    ] = "",
    rate_limit: Annotated[
        float, flag("rate-limit", "A visitor's requests a minute; 0 for no limit.", "N")
    ] = 600,
    log_level: LogLevel = "info",
) -> None:
    """Serve the HTTP API and the live page.

    The operator's token comes from RETOUR_TOKEN.
    """
    import asyncio
    import logging

    from ...models.language.catalogs import check_catalogs
    from ...planner.settings import PlannerSettings
    from ...streams.gateway.run import run_gateway
    from ...streams.gateway.settings import GatewaySettings
    from ...streams.process.log_format import configure_logging

    check_catalogs()
    planner = PlannerSettings.from_environment(os.environ)
    settings = GatewaySettings(
        host=host,
        port=port,
        token=os.environ.get("RETOUR_TOKEN") or None,
        public_url=public_url,
        tiles=tiles,
        tiles_credit=tiles_credit,
        forecast=planner.forecast,
        planner=planner,
        origins=tuple(origins.replace(",", " ").split()),
        rate_limit=rate_limit,
    )
    connection = connect(kafka, redis, prefix)
    configure_logging(log_level, [*connection.secrets(), settings.token or ""])
    log = logging.getLogger("retour.gateway")
    asyncio.run(run_gateway(connection, settings, lambda url: log.info("serving", extra={"url": url})))
