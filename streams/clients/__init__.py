"""Adapts the Kafka and Redis client libraries: their time-outs, retries and failover."""
