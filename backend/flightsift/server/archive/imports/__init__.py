"""Turn an upload into stored flights."""
