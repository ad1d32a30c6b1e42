"""Prints each new revision of every tour. Usage: python consumer.py HOST:PORT"""

import sys

from retour.streams import ItineraryConsumer

with ItineraryConsumer(sys.argv[1]) as itineraries:
    for itinerary in itineraries:
        ahead = [f"{stop.start:%H:%M} {stop.name}" for stop in itinerary.stops if stop.state == "planned"]
        print(f"{itinerary.region}/{itinerary.tour} #{itinerary.revision}:", ", ".join(ahead), flush=True)
