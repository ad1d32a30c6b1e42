"""Translates messages into visitors' languages, with gettext catalogs, and decodes text."""
