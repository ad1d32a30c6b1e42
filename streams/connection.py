"""Holds the addresses and credentials of Kafka and Redis, and turns them into client options."""

import os
import re
import ssl
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any
from urllib.parse import unquote

from ..models.errors import InputError
from .redis_url import RedisUrl, read_redis_url

_SASL_MECHANISMS = ("PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512")
_SWITCHES = {
    "1": True,
    "true": True,
    "yes": True,
    "on": True,
    "0": False,
    "false": False,
    "no": False,
    "off": False,
}
_ADDRESS = re.compile(r"(?:[\w.-]+|\[[0-9a-fA-F:]+\])(?::(\d{1,5}))?", re.ASCII)
_NO_SERVER = "no {0} address: start `retour up`, or give --{1} or RETOUR_{2}"


class Unreachable(ConnectionError):
    """Kafka or Redis does not answer, or denies access. The message is one line, with no secret in it."""


@dataclass(frozen=True, kw_only=True)
class Connection:
    """The settings for reaching Kafka and Redis.

    Each field has an environment variable: `kafka_ca_file` is RETOUR_KAFKA_CA_FILE.
    """

    kafka: str = ""  # host:port, or several with commas
    redis: str = field(default="", repr=False)  # a URL; redis_url.py has the forms
    prefix: str = "retour"  # of the topics, the consumer group and the Redis keys
    partitions: int = 8  # of the topics that do not exist yet
    replication: int = -1  # likewise; -1 is the broker's default
    kafka_tls: bool = False  # implied by a CA or a certificate
    kafka_ca_file: str = ""
    kafka_cert_file: str = ""
    kafka_key_file: str = ""
    kafka_sasl_mechanism: str = "PLAIN"  # used once there is a user name
    kafka_username: str = ""
    kafka_password: str = field(default="", repr=False)
    redis_username: str = ""
    redis_password: str = field(default="", repr=False)
    redis_ca_file: str = ""
    redis_cert_file: str = ""
    redis_key_file: str = ""
    redis_sentinel_username: str = ""
    redis_sentinel_password: str = field(default="", repr=False)

    def __post_init__(self) -> None:
        if not re.fullmatch(r"[A-Za-z0-9._-]{1,200}", self.prefix):
            raise InputError(f"the prefix {self.prefix!r} may hold only letters, digits, `.`, `_` and `-`")
        if self.partitions < 1:
            raise InputError("RETOUR_PARTITIONS must be 1 or more")
        if self.replication < 1 and self.replication != -1:
            raise InputError("RETOUR_REPLICATION must be 1 or more, or -1 for the broker's default")
        if self.kafka_sasl_mechanism.upper() not in _SASL_MECHANISMS:
            raise InputError(f"RETOUR_KAFKA_SASL_MECHANISM must be one of {', '.join(_SASL_MECHANISMS)}")
        if bool(self.kafka_username) != bool(self.kafka_password):
            raise InputError("set both RETOUR_KAFKA_USERNAME and RETOUR_KAFKA_PASSWORD, or neither")

    @staticmethod
    def from_environment(environment: Mapping[str, str] = os.environ, **given: Any) -> "Connection":
        """Reads RETOUR_* variables. A `given` value that is not None overrides its variable."""
        values = {name: value for name, value in given.items() if value is not None}
        for setting in fields(Connection):
            variable = f"RETOUR_{setting.name.upper()}"
            if setting.name not in values and (text := environment.get(variable)):
                values[setting.name] = _read(variable, text, setting.default)
        return Connection(**values)

    def topic(self, name: str) -> str:
        return f"{self.prefix}.{name}"

    def secrets(self) -> list[str]:
        """Returns the passwords, which must never reach a log."""
        in_url = re.findall(r"://[^:/@]*:(.+)@|[?&]password=([^&]+)", self.redis)
        written = [text for found in in_url for text in found]
        given = [self.kafka_password, self.redis_password, self.redis_sentinel_password]
        return [*given, *written, *map(unquote, written)]

    def brokers(self) -> list[str]:
        if not self.kafka.strip(", "):
            raise InputError(_NO_SERVER.format("Kafka", "kafka", "KAFKA"))
        brokers = []
        for entry in filter(None, re.split(r"[,;\s]+", self.kafka)):
            address = re.sub(r"(?i)^(kafka|plaintext)://", "", entry)
            found = _ADDRESS.fullmatch(address)
            if not found or int(found[1] or 0) > 65535:
                # The entry is not quoted, since it may hold a password.
                raise InputError("the Kafka address must be host:port, or several with commas between")
            brokers.append(address if found[1] else f"{address}:9092")
        return brokers

    def kafka_options(self) -> dict[str, Any]:
        """Returns the arguments that the clients of both kafka-python and aiokafka take."""
        options: dict[str, Any] = {"bootstrap_servers": self.brokers(), "security_protocol": "PLAINTEXT"}
        if self.kafka_tls or self.kafka_ca_file or self.kafka_cert_file:
            context = _tls_context("KAFKA", self.kafka_ca_file, self.kafka_cert_file, self.kafka_key_file)
            options |= {"security_protocol": "SSL", "ssl_context": context}
        if self.kafka_username:
            options |= {
                "security_protocol": f"SASL_{options['security_protocol']}",
                "sasl_mechanism": self.kafka_sasl_mechanism.upper(),
                "sasl_plain_username": self.kafka_username,
                "sasl_plain_password": self.kafka_password,
            }
        return options

    def aiokafka_options(self) -> dict[str, Any]:
        """Adds time-outs short enough to find a new leader soon after the old one has frozen."""
        return self.kafka_options() | {"request_timeout_ms": 4000, "metadata_max_age_ms": 2000}

    def redis_options(self) -> dict[str, Any]:
        """Returns the arguments of redis-py's `from_url`."""
        url = self.redis_url()
        options: dict[str, Any] = {"url": url.plain}
        options |= {"username": self.redis_username, "password": self.redis_password}
        options["socket_keepalive"] = bool(url.hosts)
        if self.redis_ca_file or self.redis_cert_file:
            if not url.has_tls:
                raise InputError("certificates are set for Redis, so its URL must begin with rediss")
            _tls_context("REDIS", self.redis_ca_file, self.redis_cert_file, self.redis_key_file)
            options |= {
                "ssl_ca_certs": self.redis_ca_file,
                "ssl_certfile": self.redis_cert_file,
                "ssl_keyfile": self.redis_key_file,
            }
        return {name: value for name, value in options.items() if value}

    def redis_address(self) -> str:
        """Returns Redis's address without the password, for messages."""
        return self.redis_url().shown

    def redis_url(self) -> RedisUrl:
        if not self.redis:
            raise InputError(_NO_SERVER.format("Redis", "redis", "REDIS"))
        return read_redis_url(self.redis)


def _read(variable: str, text: str, default: object) -> object:
    if isinstance(default, str):
        return text
    try:
        return _SWITCHES[text.strip().lower()] if isinstance(default, bool) else int(text)
    except (KeyError, ValueError):
        expected = "true or false" if isinstance(default, bool) else "a whole number"
        raise InputError(f"{variable} must be {expected}, not {text!r}") from None


def _tls_context(server: str, ca_file: str, cert_file: str, key_file: str) -> ssl.SSLContext:
    variable = f"RETOUR_{server}_CA_FILE"
    try:
        context = ssl.create_default_context(cafile=ca_file or None)
        variable = f"RETOUR_{server}_CERT_FILE or its key"
        if cert_file:
            context.load_cert_chain(cert_file, key_file or None, password="")
    except OSError as fault:
        raise InputError(f"{variable} cannot be read as PEM: {fault.strerror or fault}") from None
    return context
