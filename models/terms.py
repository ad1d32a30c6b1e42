"""The words that an itinerary shares with the code that works it out."""

from typing import Literal

Status = Literal["active", "late", "finished", "cancelled"]
State = Literal["done", "current", "planned"]
WishKind = Literal["must_visit", "reservation", "break", "until", "heading", "max_walk_km"]
Reason = Literal[
    "closed",
    "unreachable",
    "queue",
    "weather",
    "budget",
    "no_time",
    "conflict",
    "trade_off",
    "unknown_poi",
    "distance",
]
Mode = Literal["walk", "ride"]
Vehicle = Literal["bus", "tram", "metro", "train", "ferry", "cable_car", "funicular", "other"]
