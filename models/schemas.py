"""Generates the records' JSON Schemas and the topics' AsyncAPI document from the models."""

from collections.abc import Sequence
from importlib.metadata import version
from typing import Any

import msgspec

from .events import EVENT_TYPES, TOPIC_OF_TYPE, Event
from .events.fields import TIME_SCHEMA
from .events.rejection import Rejection
from .itinerary import Itinerary

Json = dict[str, Any]

COMPONENT = "#/components/schemas/{name}"
_DIALECT = "https://json-schema.org/draft/2020-12/schema"
_OUTPUTS = {
    "itineraries": (
        "itinerary",
        "Compacted, and keyed `region/tour`. Delivery is at least once. An erased tour gets no value.",
    ),
    "rejected": ("rejection", "The records that were refused, each with its cause."),
}
RECORDS: dict[str, Any] = {**EVENT_TYPES, "event": Event, "itinerary": Itinerary, "rejection": Rejection}


def components(types: Sequence[Any], template: str = COMPONENT) -> tuple[list[Json], dict[str, Json]]:
    """Returns the schema of each type, and the named schemas that they refer to."""
    schemas, named = msgspec.json.schema_components(types, ref_template=template)
    for kind in EVENT_TYPES.values():
        if kind.__name__ in named:
            # The model holds a number, but an event may spell its time out.
            named[kind.__name__]["properties"]["time"]["type"] = list(TIME_SCHEMA["type"])
    return _portable(list(schemas)), _portable(named)


def json_schema(name: str) -> Json:
    """Returns the self-contained schema of one of RECORDS."""
    (schema,), named = components([RECORDS[name]], "#/$defs/{name}")
    schema.pop("discriminator", None)  # OpenAPI's word, which strict validators refuse
    if "$ref" in schema:
        schema = named.pop(schema["$ref"].rpartition("/")[2])
    return {"$schema": _DIALECT, **schema, **({"$defs": named} if named else {})}


def asyncapi(prefix: str = "retour.") -> Json:
    """Builds the AsyncAPI 3.0 document, from retour's side: it receives the events and sends the rest."""
    names = [name for name in RECORDS if name != "event"]
    payloads, named = components([RECORDS[name] for name in names])
    topic_of = TOPIC_OF_TYPE | {record: topic for topic, (record, _) in _OUTPUTS.items()}
    channels, operations = {}, {}
    for topic in dict.fromkeys(topic_of.values()):
        carried = [name for name in names if topic_of[name] == topic]
        channels[topic] = {
            "address": prefix + topic,
            "description": _OUTPUTS[topic][1] if topic in _OUTPUTS else "Any key and partition will do.",
            "messages": {name: {"$ref": f"#/components/messages/{name}"} for name in carried},
        }
        action = "send" if topic in _OUTPUTS else "receive"
        operations[f"{action}_{topic}"] = {"action": action, "channel": {"$ref": f"#/channels/{topic}"}}
    messages = {name: {"name": name, "payload": body} for name, body in zip(names, payloads, strict=True)}
    about = "One UTF-8 JSON object a record. An event may also come as a CloudEvent."
    return {
        "asyncapi": "3.0.0",
        "info": {"title": "retour's Kafka topics", "version": version("retour"), "description": about},
        "defaultContentType": "application/json",
        "channels": channels,
        "operations": operations,
        "components": {"messages": messages, "schemas": named},
    }


def _portable(node: Any) -> Any:
    """Writes a pair as an array of two: draft 7, and so AsyncAPI, would read msgspec's tuple as empty."""
    if isinstance(node, list):
        return [_portable(entry) for entry in node]
    if not isinstance(node, dict):
        return node
    node = {key: _portable(value) for key, value in node.items()}
    if (parts := node.get("prefixItems")) and all(part == parts[0] for part in parts):
        node["items"] = node.pop("prefixItems")[0]
    return node
