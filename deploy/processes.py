"""A child process that can be stopped, killed and started again, and that never outlives its parent."""

import os
import signal
import socket
import subprocess
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Self

LOOPBACK = "127.0.0.1"

# Leads the child's process group. Its input ends when we die, even by SIGKILL, and the group goes too.
_GUARD = ["/bin/sh", "-c", "trap '' TERM HUP; read _; kill -s TERM 0; sleep 2; kill -s KILL 0"]
_LARGEST_LOG = 10_000_000


class LaunchError(OSError):
    """A local server is missing, did not start or has died. The message is one line."""


class Process:
    """Runs `command` with its output in `log`. `is_ready` says when it has begun to serve.

    It has its own process group, so Ctrl-C reaches the parent alone, which stops things in order.
    """

    def __init__(
        self,
        name: str,
        command: Sequence[str | Path],
        log: Path,
        is_ready: Callable[[], bool] = lambda: True,
        environment: Mapping[str, str] | None = None,
    ) -> None:
        self.name = name
        self.command = list(command)
        self.log = log
        self.is_ready = is_ready
        self.environment = environment
        self.inherits: tuple[int, ...] = ()  # open files, such as a lock that it holds while it lives
        self._guard: subprocess.Popen[bytes] | None = None
        self._child: subprocess.Popen[bytes] | None = None

    @property
    def pid(self) -> int:
        if self._child is None:
            raise LaunchError(f"the {self.name} is not running")
        return self._child.pid

    @property
    def running(self) -> bool:
        return self._child is not None and self._child.poll() is None

    def spawn(self) -> None:
        """Starts it without waiting."""
        self.kill()
        self.log.parent.mkdir(parents=True, exist_ok=True)
        if self.log.is_file() and self.log.stat().st_size > _LARGEST_LOG:
            self.log.replace(self.log.with_suffix(".old.log"))
        quiet = subprocess.DEVNULL
        self._guard = subprocess.Popen(
            _GUARD, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet, process_group=0
        )
        with self.log.open("ab") as log:
            self._child = subprocess.Popen(
                self.command,
                stdin=quiet,
                stdout=log,
                stderr=log,
                env=self.environment,
                pass_fds=self.inherits,
                process_group=self._guard.pid,
            )

    def wait_until_ready(self, timeout: float = 60, meanwhile: Callable[[], None] = lambda: None) -> None:
        deadline = time.monotonic() + timeout
        while not self.is_ready():
            self.check()
            meanwhile()
            if time.monotonic() > deadline:
                raise LaunchError(f"the {self.name} was not ready after {timeout:.0f} s; see {self.log}")
            time.sleep(0.05)
        self.check()

    def start(self) -> Self:
        """Starts it, or starts it again on the same port and data, and waits until it serves."""
        try:
            self.spawn()
            self.wait_until_ready()
        except BaseException:
            self.kill()
            raise
        return self

    def check(self) -> None:
        """Raises LaunchError if it has ended."""
        if self.running:
            return
        status = self._child.returncode if self._child else 0
        if status < 0:
            cause = f"was ended by signal {-status} ({signal.strsignal(-status)})"
        else:
            cause = f"stopped with status {status}: {self._last_words()}"
        raise LaunchError(f"the {self.name} {cause}; see {self.log}")

    def terminate(self) -> None:
        """Asks it to stop, without waiting."""
        if self._child:
            self._child.terminate()
            self._child.send_signal(signal.SIGCONT)

    def stop(self, grace: float = 10) -> None:
        """Asks it to stop, and kills it if it has not within `grace` seconds."""
        self.terminate()
        self.finish(grace)

    def finish(self, grace: float) -> None:
        try:
            if self._child:
                with suppress(subprocess.TimeoutExpired):
                    self._child.wait(grace)
        finally:
            self.kill()

    def kill(self) -> None:
        """`kill -9`, of it and of whatever it started."""
        if self._guard:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._guard.pid, signal.SIGKILL)
            self._guard.communicate()
            self._guard = None
        if self._child:
            self._child.kill()
            self._child.wait()

    def __enter__(self) -> Self:
        return self.start()

    def __exit__(self, *_: object) -> None:
        self.stop()

    def _last_words(self) -> str:
        lines = self.log.read_bytes()[-2000:].decode(errors="replace").strip().splitlines()
        return "".join(filter(str.isprintable, lines[-1]))[:300] if lines else "no message"


def free_port(wanted: int = 0) -> int:
    """A free loopback port: `wanted` if that is free."""
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((LOOPBACK, wanted))
        except OSError:
            probe.bind((LOOPBACK, 0))
        return probe.getsockname()[1]


def answer(port: int, request: bytes) -> bytes:
    """The start of a loopback server's reply to `request`, or nothing."""
    try:
        with socket.create_connection((LOOPBACK, port), timeout=2) as connection:
            connection.sendall(request)
            return connection.recv(256)
    except OSError:
        return b""
