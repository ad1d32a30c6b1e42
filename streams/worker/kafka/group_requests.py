"""Checks access to the workers' consumer group, and patches aiokafka 0.14's requests to its coordinator."""

import logging
from typing import Any

from aiokafka.client import AIOKafkaClient, ConnectionGroup, CoordinationType
from aiokafka.errors import GroupAuthorizationFailedError, InvalidSessionTimeoutError, KafkaError
from aiokafka.protocol.group import JoinGroupRequest, SyncGroupRequest

from ...connection import Connection, Unreachable
from .membership import group_name

log = logging.getLogger(__name__)

_LONGEST_SESSION_MS = 300_000


async def check_group(connection: Connection) -> None:
    """Raises Unreachable if Kafka denies access to the group. Faust would retry joining for ever."""
    client, group = AIOKafkaClient(**connection.aiokafka_options()), group_name(connection)
    try:
        await client.bootstrap()
        await client.coordinator_lookup(CoordinationType.GROUP, group)
    except GroupAuthorizationFailedError:
        raise Unreachable(f"Kafka denies this user the consumer group {group}: allow it Read") from None
    except KafkaError:
        pass  # a new cluster has no coordinator yet
    finally:
        await client.close()


def patch_group_requests(consumer: Any) -> None:
    """Patches a consumer that has started and has not subscribed yet. It uses private names."""
    coordinator, client = consumer._coordinator, consumer._client
    send, usual_wait = coordinator._send_req, client._request_timeout_ms / 1000

    async def send_patched(request: Any) -> Any:
        if not isinstance(request, JoinGroupRequest | SyncGroupRequest):
            return await send(request)
        # These two are answered only once all members are in, which takes longer than any other request may.
        link = await client._get_conn(coordinator.coordinator_id, group=ConnectionGroup.COORDINATION)
        if link is None:
            coordinator.coordinator_dead()
            raise KafkaError("the coordinator does not answer")
        link._request_timeout = usual_wait + coordinator._session_timeout_ms / 1000
        try:
            answer = await send(request)
        finally:
            link._request_timeout = usual_wait
        if answer.error_code == InvalidSessionTimeoutError.errno:
            _lengthen_session(coordinator)
        return answer

    coordinator._send_req = send_patched


def _lengthen_session(coordinator: Any) -> None:
    """Lengthens the session timeout, and raises the error after which aiokafka joins again.

    A broker does not reveal its shortest allowed timeout.
    """
    refused = coordinator._session_timeout_ms
    if refused < _LONGEST_SESSION_MS:
        coordinator._session_timeout_ms = refused * 3 // 2
        log.warning(
            "Kafka refuses a session timeout of %g s, so a longer one is tried; set RETOUR_SESSION_TIMEOUT",
            refused / 1000,
        )
        raise KafkaError("the session timeout was refused")
