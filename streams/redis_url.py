"""Parses a Redis address: of one server, of the Sentinels that know a primary, or of a cluster's nodes."""

import re
from typing import Literal, NamedTuple
from urllib.parse import unquote, urlsplit

from ..models.errors import InputError

_SCHEME = re.compile(r"(rediss?)(?:\+(sentinel|cluster))?")
_FORMS = (
    "the Redis address must be a URL such as redis://host:6379/0, "
    "redis+sentinel://host:26379,host:26379/name or redis+cluster://host:6379,host:6379, with rediss for TLS"
)


class RedisUrl(NamedTuple):
    kind: Literal["server", "sentinel", "cluster"]
    hosts: list[tuple[str, int]]  # none for a Unix socket
    service: str  # the primary's name among the Sentinels
    plain: str  # the URL of one server, with the login, the database and the options
    shown: str  # for messages: it has no password

    @property
    def has_tls(self) -> bool:
        return self.plain.startswith("rediss:")


def read_redis_url(text: str) -> RedisUrl:
    text = text if "://" in text else f"redis://{text}"
    scheme, _, rest = text.partition("://")
    try:
        if scheme == "unix" and (path := urlsplit(text).path):
            return RedisUrl("server", [], "", text, path)
        if found := _SCHEME.fullmatch(scheme.lower()):
            return _networked(found[1], found[2], rest)
    except ValueError:
        pass
    raise InputError(_FORMS)  # the address is not quoted, since it may hold a password


def _networked(scheme: str, kind: str | None, rest: str) -> RedisUrl:
    place, path, query = re.split(r"([^/?#]*)([^?#]*)", rest, maxsplit=1)[1:]
    login, at, entries = place.rpartition("@")
    parts = [urlsplit(f"//{entry.strip()}") for entry in entries.split(",")]
    hosts = [(part.hostname or "", part.port or (26379 if kind == "sentinel" else 6379)) for part in parts]
    service = ""
    if kind == "sentinel":
        service, slash, database = path.removeprefix("/").partition("/")
        path = slash + database
    is_whole = (
        all(host for host, _ in hosts) and (service or kind != "sentinel") and (kind or len(hosts) == 1)
    )
    if not is_whole or not re.fullmatch("/?0?" if kind == "cluster" else r"/?\d*", path):
        raise ValueError
    return RedisUrl(
        "sentinel" if kind == "sentinel" else "cluster" if kind else "server",
        hosts,
        unquote(service),
        f"{scheme}://{login}{at}{parts[0].netloc}{path}{query}",
        ",".join(f"{host}:{port}" for host, port in hosts),
    )
