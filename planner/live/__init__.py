"""Keeps a published plan good: screens it, repairs it, and decides whether a new one is worth a revision."""
