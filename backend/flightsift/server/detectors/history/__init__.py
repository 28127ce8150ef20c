"""Steps and drifts across one aircraft's flights."""
