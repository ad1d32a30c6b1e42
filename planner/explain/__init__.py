"""From a route to its itinerary: times, reasons and changes, in words for the visitor."""
