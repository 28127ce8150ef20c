"""Rates that a fleet watches, each with a target and an alert level."""
