"""From a tour's events and its last plan to the search's `Problem`."""
