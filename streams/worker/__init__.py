"""The stream processor: events from Kafka into Redis, and from Redis to new itineraries."""
