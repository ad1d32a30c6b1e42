"""Defines a worker's Prometheus metrics. No label holds a tour's id, so the number of series stays small."""

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector

REGISTRY = CollectorRegistry()
ProcessCollector(registry=REGISTRY)


def _counter(name: str, about: str, *labels: str) -> Counter:
    return Counter(f"retour_{name}", about, labels, registry=REGISTRY)


def _gauge(name: str, about: str, *labels: str) -> Gauge:
    return Gauge(f"retour_{name}", about, labels, registry=REGISTRY)


EVENTS = _counter("events", "Valid events that have been stored", "type")
REJECTIONS = _counter("rejections", "Records sent to the rejected topic", "topic")
LOST = _counter("lost_records", "Records that left Kafka, by retention or deletion, unstored", "topic")
REWRITTEN = _counter("rewritten_partitions", "Partitions that were cut back or made again", "topic")
REPLANS = _counter("replans", "Tours looked at", "effort")
SCREENED = _counter("screened", "Plans re-timed after a position or a change of their region", "verdict")
STALE_POSITIONS = _counter("stale_positions", "Positions that a newer one replaced while they waited")
ITINERARIES = _counter("itineraries", "Revisions published")
PLAN_FAILURES = _counter("plan_failures", "Tours on which the planner raised")
LAG = _gauge("lag_records", "Records of this worker's partitions that are not stored yet", "topic")
TOURS = _gauge("live_tours", "Tours that this worker plans")
WAITING = _gauge("waiting_tours", "Tours that wait to be re-planned", "queue")
LONGEST_WAIT = _gauge("longest_wait_seconds", "For how long the first of them has waited", "queue")
FEED_AGE = _gauge("feed_age_seconds", "The region's time less its latest event of a feed", "region", "feed")
LATENCY = Histogram(
    "retour_event_to_itinerary_seconds",
    "From an event's Kafka timestamp to the delivery of a revision that it caused",
    buckets=(0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2, 5, 15, 60, 300),
    registry=REGISTRY,
)
