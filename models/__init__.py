"""Events, itineraries, and regions with their forecasts. No network, no clock."""
