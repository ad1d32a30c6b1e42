"""Implements L. Raya's ant colony for symmetric and asymmetric travelling salesman problems, 2018."""
