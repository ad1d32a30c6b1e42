"""Producers for live sources."""
