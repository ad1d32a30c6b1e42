"""`retour worker` with a fault injected: python faulty_worker.py FAULT worker [FLAGS].

FAULT is `raise:TOUR`, or `SIGNAL:before|after:STEP`, which signals the process itself at the third time
that a step of the write order has work to do.
"""

import itertools
import os
import signal
import sys

from retour.cli.app import main
from retour.planner import tour_planner
from retour.streams.worker.kafka.publisher import Publisher
from retour.streams.worker.planning.outbox import Outbox
from retour.streams.worker.store.checkpoint_store import CheckpointStore
from retour.streams.worker.store.event_store import EventStore

STEPS = {
    "store_events": EventStore,
    "reject": Publisher,
    "store": CheckpointStore,
    "save": Outbox,
    "publish": Publisher,
    "confirm": Outbox,
}


def signal_at(name, when, step):
    original, calls = getattr(STEPS[step], step), itertools.count(1)

    async def faulty(self, work, *rest):
        is_due = getattr(work, "size", work) and next(calls) == 3
        if is_due and when == "before":
            os.kill(os.getpid(), signal.Signals[name])
        result = await original(self, work, *rest)
        if is_due and when == "after":
            os.kill(os.getpid(), signal.Signals[name])
        return result

    setattr(STEPS[step], step, faulty)


def raise_on(name):
    original = tour_planner.progress_of

    def faulty(snapshot, wishes, tour, *rest):
        if tour.id == name:
            raise ZeroDivisionError("injected")
        return original(snapshot, wishes, tour, *rest)

    tour_planner.progress_of = faulty


kind, *details = sys.argv.pop(1).split(":")
raise_on(*details) if kind == "raise" else signal_at(kind, *details)
main()
