"""Implements A. Haji, A. Patel, N. Joy and R. Borja, Itinerary Optimization, 2015."""
