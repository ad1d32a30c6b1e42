"""Search and re-planning. No network, no clock."""
