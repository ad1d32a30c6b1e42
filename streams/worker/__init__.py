"""Runs the stream processor: it stores events from Kafka in Redis, and plans new itineraries from them.

The modules here start the process and watch over it. The subpackages do the work.
"""
