"""Live tours: from a region's forecast, a tour's wishes and its last itinerary to the next one."""
