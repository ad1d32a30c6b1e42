"""Gets JSON over HTTP, backing off while a service is slow, busy or broken."""

import asyncio
import errno
import json
import os
import random
import re
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import aiohttp
from yarl import URL

from ...models.errors import InputError
from ..process.loopback import is_loopback
from .batch import FeedError
from .rate_limits import pause_asked_for, pause_for_quota

_HEADERS = {"User-Agent": "retour (tour re-planner)", "Accept": "application/json"}
_MOST_BYTES = 64 * 2**20
_LONGEST_BACK_OFF = 60.0
_LONG_ADDRESS = 7500  # with the headers, near the 8 KB that is OSRM's lowest limit


class Unavailable(FeedError):
    """A temporary failure. `retry_after` is how many seconds the service asked the client to wait."""

    def __init__(self, message: str, retry_after: float = 0) -> None:
        super().__init__(message)
        self.retry_after = retry_after


class Refused(FeedError):
    """The service rejected the request, so repeating it is of no use."""


class NotFound(Refused):
    pass


class TooLarge(Refused):
    """The request was too large. A smaller one may be answered."""


def service_url(text: str) -> URL:
    try:
        url = URL(text.strip())
        if url.scheme in ("http", "https") and url.host:
            return url
    except ValueError:
        pass
    # The text is not repeated, as it may hold a key.
    raise InputError("--url must be an address that starts with http:// or https://")


@dataclass
class Fetcher:
    """An HTTP client for one service, which retries and keeps to the service's rate limits."""

    warn: Callable[[str], None]
    timeout: float = 20
    retries: int = 4
    gap: float = 0  # the least seconds from an answer to the next request
    sleep: Callable[[float], None] = time.sleep
    key_headers: Mapping[str, str] = field(default_factory=dict, repr=False)
    is_binary: bool = False  # answers are then given as they come
    _quota_pause: float = field(default=0, init=False)
    _free_at: float = field(default=0, init=False)

    def get(self, url: URL) -> Any:
        """Returns the JSON at `url`. Messages omit its query and password, which may hold keys."""
        if (early := self._free_at - time.monotonic()) > 0:
            self.sleep(early)
        attempt = 0
        while True:
            try:
                return self._get_once(url)
            except Unavailable as failure:
                if attempt >= self.retries or failure.retry_after > 5 * _LONGEST_BACK_OFF:
                    raise
                back_off = min(2 ** min(attempt, 10) * random.uniform(1, 1.25), _LONGEST_BACK_OFF)
                delay = max(back_off, failure.retry_after, self.gap)
                self.warn(f"{failure}; trying again in {delay:.0f} s")
                self.sleep(delay)
                attempt += 1
            finally:
                self._free_at = time.monotonic() + max(self.gap, self._quota_pause)

    def _get_once(self, url: URL) -> Any:
        service, is_long = url.origin(), len(url.raw_path_qs) > _LONG_ADDRESS
        try:
            status, headers, body = asyncio.run(self._request(url))
        except TimeoutError:
            raise Unavailable(f"{service} did not answer within {self.timeout:g} s") from None
        except (aiohttp.ClientError, OSError, ValueError) as failure:
            # Past its limit, OSRM closes the connection without a word.
            if is_long and _is_hang_up(failure):
                raise TooLarge(f"{service} hung up on an address of {len(url.raw_path_qs):,} bytes") from None
            raise Unavailable(f"no answer from {service}: {_cause(failure)}") from None
        self._quota_pause = pause_for_quota(headers)
        if status == 200 and self.is_binary:
            return body
        try:
            answer = json.loads(body)
        except (ValueError, RecursionError):
            answer = None
        if status == 200:
            if answer is None:
                # Open-Meteo has sent its 200 before it meets such a fault.
                fault = re.search(rb"Unexpected error while streaming data.*", body)
                cause = f": {fault[0].decode(errors='replace')}" if fault else ""
                raise Unavailable(_without_secrets(f"{service} did not answer with JSON{cause}", url)[:400])
            return answer
        fields = answer if isinstance(answer, dict) else {}
        fields = fields["error"] if isinstance(fields.get("error"), dict) else fields
        said = [str(fields[key]) for key in ("code", "message", "reason") if fields.get(key)]
        message = _without_secrets(
            ": ".join([f"{service} answered HTTP {status}", *said]), url, *self.key_headers.values()
        )[:400]
        if status in (408, 425, 429) or status >= 500:
            wait = pause_asked_for(headers, fields, message)
            raise Unavailable(message + (f" and asks for a pause of {wait:.0f} s" if wait else ""), wait)
        code = fields.get("code")
        if status in (413, 414, 431) or code == "TooBig" or (status == 400 and is_long and not code):
            raise TooLarge(message)
        raise NotFound(f"{message} for {url.path[:80]}") if status == 404 else Refused(message)

    async def _request(self, url: URL) -> tuple[int, Mapping[str, str], bytes]:
        timeout = aiohttp.ClientTimeout(total=self.timeout)
        may_use_proxy = not is_loopback(url.host or "")
        headers = _HEADERS | ({"Accept": "*/*"} if self.is_binary else {})
        async with (
            aiohttp.ClientSession(headers=headers, timeout=timeout, trust_env=may_use_proxy) as session,
            # A redirect would hand the key to another host.
            session.get(url, headers=self.key_headers, allow_redirects=not self.key_headers) as response,
        ):
            body = bytearray()
            async for chunk in response.content.iter_any():
                body += chunk
                if len(body) > _MOST_BYTES:
                    raise Unavailable(f"it sent more than {_MOST_BYTES >> 20} MB")
            return response.status, response.headers, bytes(body)


def _is_hang_up(failure: Exception) -> bool:
    is_reset = isinstance(failure, OSError) and failure.errno in (errno.ECONNRESET, errno.EPIPE)
    return is_reset or isinstance(failure, aiohttp.ServerDisconnectedError)


def _cause(failure: Exception) -> str:
    """Describes a failure without aiohttp's own message, which can quote the whole address."""
    if isinstance(failure, Unavailable):
        return str(failure)
    if isinstance(failure, aiohttp.ClientConnectorDNSError):
        return "the host name is unknown"
    if isinstance(failure, aiohttp.ClientSSLError):
        return "the TLS handshake or the certificate failed"
    if isinstance(failure, OSError) and failure.errno:
        return os.strerror(failure.errno)
    return type(failure).__name__


def _without_secrets(text: str, url: URL, *keys: str) -> str:
    secrets = [value for name, value in url.query.items() if re.search("key|token|secret", name, re.I)]
    secrets += [URL.build(query={"k": secret}).raw_query_string[2:] for secret in secrets]
    for secret in filter(None, [*secrets, *keys, url.password]):
        text = text.replace(secret, "***")
    return text
