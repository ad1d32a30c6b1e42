"""The `retour` command."""
