"""Fleets and their aircraft."""
