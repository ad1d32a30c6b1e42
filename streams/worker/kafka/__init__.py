"""Holds the worker's Kafka clients: its consumer group, its producer, and its reader of raw partitions."""
