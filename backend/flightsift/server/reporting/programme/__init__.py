"""The programme's own health: what it misses, and how fast it works."""
