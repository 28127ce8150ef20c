"""Baselines: models of a fleet's normal behaviour, trained in the background and versioned."""
