"""A broker, Redis, a worker and the gateway on loopback, as `retour up` and `retour demo` run them."""

import os
import sys
import tempfile
import time
from collections import deque
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Self

from ..streams.connection import Connection
from ..streams.process.discovery import announce
from .apache import ApacheBroker
from .data_folder import DataFolder
from .kafka_jars import must_fetch
from .processes import LOOPBACK, LaunchError, Process, answer, free_port
from .servers import Broker, RedisServer

_READY_SECONDS = 600  # the first start compiles, perhaps on a slow machine
_MOST_RESTARTS, _RESTART_SPAN = 3, 60
# These describe the user's own servers, and would not fit the local ones.
_FOREIGN = ("RETOUR_KAFKA", "RETOUR_REDIS", "RETOUR_REPLICATION")


class LocalStack:
    """Starts on entry and stops on exit. Without `data`, it leaves nothing behind."""

    def __init__(
        self,
        data: Path | None,
        clock: str,
        port: int = 0,
        on_progress: Callable[[str], None] = lambda _: None,
        broker: str | None = None,
    ) -> None:
        self._broker = broker  # "embedded" or "apache"; None is the one that the data is of
        self._data, self._clock, self._port, self._on_progress = data, clock, port, on_progress
        self._exit = ExitStack()
        self._restarts: deque[float] = deque(maxlen=_MOST_RESTARTS)
        self.addresses: dict[str, str] = {}

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            path = self._data or Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="retour-")))
            folder = stack.enter_context(DataFolder(path))
            self._start(folder, stack)
            stack.enter_context(
                announce(self.addresses | {"prefix": self.connection.prefix, "clock": self._clock})
            )
            self._exit = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._exit.close()

    def check(self) -> None:
        """Starts the worker or the gateway again if it has died. Raises LaunchError if a server has."""
        self.broker.check()
        self.redis.check()
        for process in (self.worker, self.gateway):
            if not process.running:
                if (
                    len(self._restarts) == _MOST_RESTARTS
                    and time.monotonic() - self._restarts[0] < _RESTART_SPAN
                ):
                    process.check()
                self._restarts.append(time.monotonic())
                process.spawn()

    def _start(self, folder: DataFolder, stack: ExitStack) -> None:
        # The last run's ports, if they are free, so that clients find a restarted stack where it was.
        wanted = folder.notes.get("ports", {}) | ({"http": self._port} if self._port else {})
        ports: dict[str, int] = {}
        for name in ("kafka", "redis", "http", "metrics"):
            while (port := free_port(wanted.pop(name, 0))) in ports.values():
                pass
            ports[name] = port
        ports["http"] = self._port or ports["http"]
        folder.note(ports=ports)
        self.broker = self._choose_broker(folder, ports["kafka"])
        self.redis = RedisServer(folder.path, ports["redis"])
        self.addresses = {
            "kafka": self.broker.address,
            "redis": self.redis.url,
            "http": f"http://{LOOPBACK}:{ports['http']}",
            "metrics": f"http://{LOOPBACK}:{ports['metrics']}/metrics",
        }
        self.connection = Connection.from_environment(
            _environment(), kafka=self.broker.address, redis=self.redis.url
        )
        self.worker = self._command(folder, "worker", ports["metrics"], "--clock", self._clock)
        self.gateway = self._command(folder, "gateway", ports["http"])
        self._on_progress("Starting Kafka and Redis")
        for pair in ((self.broker, self.redis), (self.worker, self.gateway)):
            stack.callback(_stop, pair)
            for process in pair:
                process.inherits = (folder.servers_lock,)
                process.spawn()
            if self.worker in pair:
                self._await_worker()
            for process in pair:
                process.wait_until_ready()

    def _choose_broker(self, folder: DataFolder, port: int) -> Broker | ApacheBroker:
        held = "apache" if (folder.path / "apache-kafka").exists() else None
        held = held or ("embedded" if (folder.path / "kafka").exists() else None)
        if held and self._broker not in (None, held):
            raise LaunchError(
                f"{folder.path} holds the topics of the {held} broker, which the other cannot read: "
                f"give --broker {held}, or another --data"
            )
        if (self._broker or held) != "apache":
            return Broker(folder.path, port)
        if must_fetch():
            self._on_progress("Fetching Apache Kafka with Maven; this happens once")
        return ApacheBroker(folder.path, port)

    def _command(self, folder: DataFolder, name: str, port: int, *flags: str) -> Process:
        # -P keeps the working directory off the path, where a file of the user's could shadow a module.
        command = [sys.executable, "-P", "-m", "retour.cli", name, "--kafka", self.broker.address]
        command += ["--redis", self.redis.url, "--host", LOOPBACK, "--port", str(port), *flags]
        request = b"GET /health HTTP/1.0\r\nHost: localhost\r\n\r\n"

        def is_ready() -> bool:
            return b" 200 " in answer(port, request)[:16]

        return Process(name, command, folder.path / f"logs/{name}.log", is_ready, _environment())

    def _await_worker(self) -> None:
        self._on_progress("Starting the worker and the gateway")
        log, is_compiling = self.worker.log, False
        earlier = log.stat().st_size

        def tell_of_compiling() -> None:
            nonlocal is_compiling
            self.gateway.check()
            with log.open("rb") as file:
                file.seek(earlier)
                if not is_compiling and b"Compiling" in file.read():
                    is_compiling = True
                    self._on_progress(
                        "Compiling the search for this machine; this happens once, in under a minute"
                    )

        self.worker.wait_until_ready(_READY_SECONDS, tell_of_compiling)


def _environment() -> dict[str, str]:
    own = {key: value for key, value in os.environ.items() if not key.startswith(_FOREIGN)}
    # The local broker has to be polled, and each partition makes that dearer.
    return {"RETOUR_PARTITIONS": "4"} | own


def _stop(processes: tuple[Process, Process]) -> None:
    first, second = processes
    for process in processes:
        process.terminate()
    try:
        first.finish(8)
    finally:
        second.finish(8)
