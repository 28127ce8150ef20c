"""Saving a flight's measurements and events, and trying limits out on past flights."""
