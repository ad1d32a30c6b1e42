"""Implements Şehab and Turan's genetic algorithm for itinerary recommendation, 2024."""
