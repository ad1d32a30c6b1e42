"""Defines and encodes the record that goes to the `rejected` topic."""

import base64
from typing import Literal

import msgspec

_LARGEST = 900_000  # bytes; Kafka takes about a million by default


class Rejection(msgspec.Struct, omit_defaults=True):
    """A refused record. `error` names the field and the cause, and `value` is the original as text.

    Bytes that are not UTF-8 come in base64, with `encoding`. An original too large to fit is `truncated`,
    and can be read at `topic`, `partition` and `offset`. A tour that could not be planned has offset -1.
    """

    error: str
    topic: str
    partition: int
    offset: int
    value: str | None
    encoding: Literal["base64"] | None = None
    truncated: bool = False


def encode_rejection(error: str, topic: str, partition: int, offset: int, value: bytes | None) -> bytes:
    rejection = Rejection(error.encode(errors="replace").decode()[:2000], topic, partition, offset, None)
    if value is not None:
        try:
            rejection.value = value.decode()
        except UnicodeError:
            rejection.value, rejection.encoding = base64.b64encode(value).decode(), "base64"
    while len(record := msgspec.json.encode(rejection)) > _LARGEST and rejection.value:
        rejection.value, rejection.truncated = rejection.value[: len(rejection.value) // 8 * 4], True
    return record
