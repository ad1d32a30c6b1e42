"""Decides who may call the gateway, from which web sites, and how often."""
