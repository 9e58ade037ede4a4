"""Fleets, repair policies and the systems that they make. Nothing here knows about plots or files."""
