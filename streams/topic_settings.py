"""Checks and repairs the settings of existing topics.

A producer that starts before retour creates the topics with the broker's defaults.

A setting that a topic merely inherits is repaired. One that was given to the topic is somebody's decision:
it is left, and the command that would repair it is logged.
"""

import logging
from collections.abc import Iterator, Mapping
from contextlib import closing
from typing import Any

from .connection import Connection
from .topics import CONFIGS, CONNECT_TIMEOUT_MS, INPUTS, ITINERARIES, REJECTED, REPLANS, kafka, kafka_faults

log = logging.getLogger(__name__)

_RECORD_BYTES = 1_000_000
# What a former release gave its topics is no operator's decision.
_FORMER_DEFAULTS = {("queues", "retention.ms", str(9 * 86_400_000))}


def check_topics(connection: Connection) -> None:
    options = connection.kafka_options() | {"bootstrap_timeout_ms": CONNECT_TIMEOUT_MS}
    names = {connection.topic(name): name for name in CONFIGS if name != REPLANS}  # hints may be lost
    with kafka_faults(connection), closing(kafka.KafkaAdminClient(**options)) as admin:
        placements = {it["name"]: it["partitions"] for it in admin.describe_topics(list(names))}
        resources = [kafka.admin.ConfigResource("topic", topic) for topic in names]
        described = admin.describe_configs(resources, config_filter="all").get("topic", {})
        brokers = {node for each in placements.values() for it in each for node in it["replica_nodes"]}
        for topic, name in names.items():
            copies = min((len(it["replica_nodes"]) for it in placements.get(topic, ())), default=0)
            if copies == 1 and len(brokers) > 1:
                log.warning(
                    "%s has no replica, so it is lost with a broker: add some with "
                    "kafka-reassign-partitions.sh, and set RETOUR_REPLICATION for new topics",
                    topic,
                )
            if settings := described.get(topic):
                _repair(admin, connection, name, settings, dict(_unsafe_settings(name, settings, copies)))
            else:
                log.warning("cannot check the settings of %s: that needs the right DescribeConfigs", topic)


def _unsafe_settings(name: str, settings: Mapping[str, Any], copies: int) -> Iterator[tuple[str, str]]:
    """Yields each setting under which the topic could lose data, with its right value."""
    wanted = CONFIGS[name] | {"unclean.leader.election.enable": "false"}
    least = {"max.message.bytes": _RECORD_BYTES, "min.insync.replicas": 2 if copies > 2 else 1}
    if name in (*INPUTS, REJECTED):
        wanted["retention.bytes"] = "-1"
    for setting, value in (wanted | {key: str(number) for key, number in least.items()}).items():
        found = settings.get(setting, {}).get("value")
        if found is None or found == value:
            continue
        if setting == "retention.ms" and (found == "-1" or int(found) >= int(value) > 0):
            continue
        if (
            setting == "cleanup.policy"
            and name == ITINERARIES
            and "compact" in found
            and _is_own(settings[setting])
        ):
            continue  # the operator lets old plans expire as well
        if setting not in least or int(found) < least[setting]:
            yield setting, value


def _is_own(setting: Mapping[str, Any]) -> bool:
    return setting["config_source"] == "DYNAMIC_TOPIC_CONFIG"


def _repair(
    admin: Any, connection: Connection, kind: str, settings: Mapping[str, Any], right: dict[str, str]
) -> None:
    topic = connection.topic(kind)
    inherited = {
        name: value
        for name, value in right.items()
        if not _is_own(settings[name]) or (kind, name, settings[name]["value"]) in _FORMER_DEFAULTS
    }
    if inherited:
        resource = kafka.admin.ConfigResource("topic", topic, dict(inherited))
        if admin.alter_configs([resource], raise_on_unknown=False)["topic"][topic] == "OK":
            log.info("repaired the settings of %s: %s", topic, _listed(inherited))
            right = {name: value for name, value in right.items() if name not in inherited}
    if right:
        log.warning(
            "%s has %s, and so may not keep what retour needs. To repair it: kafka-configs.sh "
            "--bootstrap-server %s --alter --entity-type topics --entity-name %s --add-config %s",
            topic,
            _listed({name: settings[name]["value"] for name in right}),
            connection.brokers()[0],
            topic,
            _listed(right),
        )


def _listed(settings: Mapping[str, str]) -> str:
    return ",".join(f"{name}={value}" for name, value in settings.items())
