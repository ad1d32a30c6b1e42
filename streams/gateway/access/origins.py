"""Checks Host and Origin, and sets CORS and security headers.

They keep other web sites from using the gateway through their visitors' browsers, unless they are allowed.
"""

from urllib.parse import urlsplit

from aiohttp import web

from ...process.loopback import is_loopback
from ..responses import Refusal
from ..settings import GatewaySettings, tiles_origin, web_origin


def check_host(request: web.Request, settings: GatewaySettings) -> None:
    """Without a token, refuses all but direct local requests: being local is then the only credential.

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
    """Refuses a browser's post from a foreign origin. Other programs send neither header, and pass."""
    if request.method in ("GET", "HEAD") or settings.allows(request.headers.get("Origin")):
        return
    site, origin = request.headers.get("Sec-Fetch-Site"), request.headers.get("Origin")
    if site is not None:
        own = site in ("same-origin", "none")
    else:
        host = request.headers.get("Host", "").lower()
        ours = {f"http://{host}", f"https://{host}", web_origin(settings.public_url or "")}
        own = origin is None or origin.lower() in ours
    if not own:
        raise Refusal(403, "Origin: pages of other web origins cannot post here, unless --origins names them")


def is_preflight(request: web.Request) -> bool:
    return request.method == "OPTIONS" and "Access-Control-Request-Method" in request.headers


def cors_headers(request: web.Request, settings: GatewaySettings) -> dict[str, str]:
    """Returns the CORS headers. Tokens are not cookies, so credentials are never allowed."""
    if not settings.allows(origin := request.headers.get("Origin")):
        return {"Vary": "Origin"} if settings.origins else {}
    headers = {"Vary": "Origin", "Access-Control-Allow-Origin": origin or ""}
    if not is_preflight(request):
        return headers | {"Access-Control-Expose-Headers": "Retry-After, Content-Disposition"}
    return headers | {
        "Access-Control-Allow-Methods": "GET, POST, DELETE",
        "Access-Control-Allow-Headers": request.headers.get(
            "Access-Control-Request-Headers", "Authorization"
        ),
        "Access-Control-Max-Age": "600",
    }


def security_headers(settings: GatewaySettings) -> dict[str, str]:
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
