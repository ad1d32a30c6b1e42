"""Kafka, Redis and HTTP: a thin shell around the models and the planner."""
