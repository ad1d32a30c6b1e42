"""Reads regions, tours and itineraries from Redis and Kafka, and caches them for the routes."""
