"""Builds a packed city from an OpenStreetMap extract and GTFS feeds."""
