"""Serves the HTTP API and the live page. It sends events to Kafka, and reads from Redis and Kafka."""
