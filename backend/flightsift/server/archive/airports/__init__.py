"""The runway list in use: the bundled one, or a newer one that an administrator imported."""
