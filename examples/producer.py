"""Sends a small region and a tour that starts now. Usage: python producer.py HOST:PORT"""

import sys
import time

from retour.streams import EventProducer

now = time.time()
events = [
    {"type": "region", "timezone": "Europe/Lisbon"},
    {"type": "poi", "poi": "square", "name": "Praça do Comércio", "lat": 38.7077, "lon": -9.1365},
    {"type": "poi", "poi": "lift", "name": "Santa Justa Lift", "lat": 38.7121, "lon": -9.1394},
    {"type": "queue", "poi": "lift", "wait_minutes": 25},  # invented
    {"type": "tour", "tour": "visitor", "start": {"poi": "square"}, "from": now, "until": now + 3 * 3600},
]
with EventProducer(sys.argv[1]) as producer:
    producer.send_all({"region": "example", "time": now, **event} for event in events)
