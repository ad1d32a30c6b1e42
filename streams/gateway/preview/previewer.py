"""Starts the preview process, and sends it one preview at a time.

There a search blocks no stream, and can be killed. The process runs only while previews are asked for, since
the compiled planner takes more memory than all the rest of a gateway.
"""

import asyncio
import logging
import pickle
import sys
from asyncio.subprocess import PIPE, Process
from contextlib import suppress

from ....planner.settings import PlannerSettings
from ...connection import Connection
from ..responses import Refusal

log = logging.getLogger(__name__)

PLANNING = b"planning"

_MOST_WAITING, _LOADING = 20, 300  # previews; seconds for a region
_DEADLINE, _TIMEOUT, _IDLE = 5, 15, 600  # seconds: of a plan, of a caller, and until the process ends
_LONGEST_LINE = 1 << 24


class Previewer:
    def __init__(self, connection: Connection, settings: PlannerSettings) -> None:
        self._setup = pickle.dumps((connection, settings)).hex().encode()
        self._process: Process | None = None
        self._turn = asyncio.Lock()
        self._jobs: set[asyncio.Task[bytes]] = set()
        self._idle: asyncio.TimerHandle | None = None

    async def plan(self, wishes: bytes, is_stored: bool) -> bytes:
        """Returns the itinerary for a `tour` record, as JSON."""
        if len(self._jobs) >= _MOST_WAITING:
            raise Refusal(429, "too many previews are waiting; try again", 2)
        gone = asyncio.Event()
        job = asyncio.create_task(self._ask(b"%d %b" % (is_stored, wishes.hex().encode()), gone))
        self._jobs.add(job)
        job.add_done_callback(self._forget)
        try:
            # A caller who hangs up must not leave an answer in the pipe for the next one.
            status, _, body = (await asyncio.wait_for(asyncio.shield(job), _TIMEOUT)).partition(b" ")
        except TimeoutError:
            raise Refusal(503, "the planner is starting, or busy; try again") from None
        finally:
            gone.set()
        if status != b"200":
            raise Refusal(int(status), body.decode())
        return body

    async def close(self) -> None:
        process = self._process
        for job in self._jobs:
            job.cancel()
        self._end()
        if process:
            await process.wait()

    async def _ask(self, question: bytes, gone: asyncio.Event) -> bytes:
        async with self._turn:
            if self._idle:
                self._idle.cancel()
            try:
                if self._process is None or self._process.returncode is not None:
                    command = sys.executable, "-P", "-m", f"{__package__}.preview_process"
                    self._process = await asyncio.create_subprocess_exec(
                        *command, stdin=PIPE, stdout=PIPE, limit=_LONGEST_LINE, start_new_session=True
                    )
                    await self._exchange(self._setup)
                if gone.is_set():
                    return b""
                line = await asyncio.wait_for(self._exchange(question), _LOADING)
                return await asyncio.wait_for(self._read(), _DEADLINE) if line == PLANNING else line
            except TimeoutError:
                self._end()
                return b"503 the preview took over %d s; ask for less, or try again" % _DEADLINE
            except (OSError, EOFError) as fault:
                log.error("the previews' process has ended: %r", fault)
                self._end()
                return b"500 the preview failed; the gateway's log has the cause"
            finally:
                self._idle = asyncio.get_running_loop().call_later(_IDLE, self._end)

    async def _exchange(self, line: bytes) -> bytes:
        assert self._process and self._process.stdin
        self._process.stdin.write(line + b"\n")
        return await self._read()

    async def _read(self) -> bytes:
        assert self._process and self._process.stdout
        return (await self._process.stdout.readuntil(b"\n"))[:-1]

    def _forget(self, job: asyncio.Task[bytes]) -> None:
        self._jobs.discard(job)

    def _end(self) -> None:
        if self._process:
            with suppress(ProcessLookupError):
                self._process.kill()
        self._process = None
