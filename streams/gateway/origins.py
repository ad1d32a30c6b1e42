"""Keeps other web sites from using the gateway through their visitors' browsers."""

from urllib.parse import urlsplit

from aiohttp import web

from ..loopback import is_loopback
from .answers import Refusal
from .settings import GatewaySettings, tiles_origin, web_origin


def check_host(request: web.Request, settings: GatewaySettings) -> None:
    """Without a token, being on this machine is the only credential.

    A site can point its own name at 127.0.0.1 (DNS rebinding), and a proxy makes everyone look local.
    """
    if settings.token:
        return
    try:
        name = urlsplit(f"//{request.headers.get('Host', '')}").hostname or ""
    except ValueError:
        name = ""
    if not is_loopback(name):
        raise Refusal(403, "Host: without a token the gateway answers to localhost only; set RETOUR_TOKEN")
    if "Forwarded" in request.headers or "X-Forwarded-For" in request.headers:
        raise Refusal(403, "behind a proxy the gateway needs a token; set RETOUR_TOKEN")


def check_origin(request: web.Request, settings: GatewaySettings) -> None:
    """Browsers say where a post comes from. Other programs send neither header, and pass."""
    if request.method in ("GET", "HEAD"):
        return
    site, origin = request.headers.get("Sec-Fetch-Site"), request.headers.get("Origin")
    if site is not None:
        own = site in ("same-origin", "none")
    else:
        host = request.headers.get("Host", "").lower()
        ours = {f"http://{host}", f"https://{host}", web_origin(settings.public_url or "")}
        own = origin is None or origin.lower() in ours
    if not own:
        raise Refusal(403, "Origin: pages of other web origins cannot post here")


def safety_headers(settings: GatewaySettings) -> dict[str, str]:
    tiles = tiles_origin(settings.tiles_url or "") or ""
    return {
        "Content-Security-Policy": (
            f"default-src 'self'; img-src 'self' data: {tiles}; "
            "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
        ),
        "Cross-Origin-Resource-Policy": "same-origin",
        "Referrer-Policy": "strict-origin",  # OpenStreetMap's tile servers ask for a referrer
        "X-Content-Type-Options": "nosniff",
    }
