"""Events, itineraries, the probabilistic instance and file readers. No network, no clock."""
