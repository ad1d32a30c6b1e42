"""Offers retour's own search engine through the methods' interface."""
