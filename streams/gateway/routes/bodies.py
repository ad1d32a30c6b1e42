"""Reads a request's body within the limits, and splits it into events."""

import asyncio
from contextlib import suppress

import msgspec
from aiohttp import web

from ..responses import Refusal
from ..settings import MAX_BATCH_EVENTS, MAX_BODY_BYTES


async def read_body(request: web.Request, timeout: float) -> bytes:
    too_large = Refusal(413, f"the body is over the limit of {MAX_BODY_BYTES:,} bytes; post it in parts")
    if (request.content_length or 0) > MAX_BODY_BYTES:
        raise too_large
    try:
        async with asyncio.timeout(timeout):
            return (await request.read()).removeprefix(b"\xef\xbb\xbf").strip()
    except web.HTTPRequestEntityTooLarge:
        raise too_large from None
    except TimeoutError:
        raise Refusal(408, f"the body did not arrive within {timeout:g} s") from None
    except web.RequestPayloadError:
        raise Refusal(400, "the body does not match its Content-Encoding or length") from None


def split_events(body: bytes) -> list[bytes]:
    """Splits one object, an array or JSON lines into records, as written. The caller validates them."""
    records = _records(body)
    if len(records) > MAX_BATCH_EVENTS:
        raise Refusal(413, f"the body has {len(records):,} events; the limit is {MAX_BATCH_EVENTS:,}")
    return records


def _records(body: bytes) -> list[bytes]:
    with suppress(ValueError, RecursionError):
        if body.startswith(b"["):
            return [bytes(record) for record in msgspec.json.decode(body, type=list[msgspec.Raw])]
        return [bytes(msgspec.json.decode(body, type=msgspec.Raw))]
    lines = [line.rstrip() for line in body.splitlines() if line.strip()]
    if not body.startswith(b"[") and any(line.startswith(b"{") and line.endswith(b"}") for line in lines):
        return lines
    return [body]
