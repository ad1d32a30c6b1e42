"""Implements A. Ezzar, Ant Colony Optimization Approaches for the Sequential Ordering Problem, 2014."""
