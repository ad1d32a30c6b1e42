"""Formats logs as one JSON object a line, with secrets blanked out."""

import json
import logging
from collections.abc import Iterable
from datetime import UTC, datetime

_STANDARD = vars(logging.makeLogRecord({})).keys() | {"message", "asctime"}
# Their failures reach retour as exceptions, and they repeat them many times a second.
_QUIET = {
    "aiokafka": logging.CRITICAL,
    "kafka": logging.CRITICAL + 1,
    "faust": logging.ERROR,
    "mode": logging.ERROR,
    "retour.streams.worker.kafka.transport": logging.ERROR,
}


class JsonFormatter(logging.Formatter):
    def __init__(self, secrets: Iterable[str]) -> None:
        super().__init__()
        self._secrets = sorted(filter(None, secrets), key=len, reverse=True)

    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": record.getMessage(),
            **{name: value for name, value in vars(record).items() if name not in _STANDARD},
        }
        if record.exc_info:
            entry["exception"] = self.formatException(record.exc_info)
        return json.dumps({name: self._blanked(value) for name, value in entry.items()}, default=str)

    def _blanked(self, value: object) -> object:
        for secret in self._secrets if isinstance(value, str) else ():
            value = str(value).replace(secret, "***")
        return value


def configure_logging(level: str, secrets: Iterable[str]) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(JsonFormatter(secrets))
    logging.basicConfig(level=level.upper(), handlers=[handler], force=True)
    logging.captureWarnings(True)
    for name, quiet in _QUIET.items():
        # Never below INFO: at DEBUG the Kafka clients print SASL exchanges.
        logging.getLogger(name).setLevel(logging.INFO if level == "debug" else quiet)
